// The rules by which a chunk's temperature follows its use, and what to do about it. Time is counted in the rounds of
// the compactor.
#pragma once

#include <vector>

#include "storage/compaction/access_observer.hpp"

namespace firn::storage {

struct Treatment {
  bool is_empty() const { return groups_to_freeze.empty() && slots_to_move.empty(); }

  std::vector<uint16_t> groups_to_freeze;
  std::vector<uint32_t> slots_to_move;  // The few hot rows, or all that are left.
};

class Thermostat {
 public:
  // A group that has never thawed is cold after `cold_rounds` without a write.
  Thermostat(AccessObserver& observer, uint32_t cold_rounds) : observer_(observer), cold_rounds_(cold_rounds) {}

  // Once in each round, with the chunk's token held exclusively. `takes_inserts`: it is its fragment's last, and not
  // full.
  Treatment examine(Chunk& chunk, bool takes_inserts) const;

 private:
  // Returns whether the group has just become cold.
  bool measure(Chunk& chunk, uint16_t group, uint32_t patience_rounds) const;
  std::vector<uint32_t> find_hot_rows(Chunk& chunk) const;

  AccessObserver& observer_;
  uint32_t cold_rounds_;
};

}  // namespace firn::storage
