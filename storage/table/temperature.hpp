// What the compactor has learnt about a chunk. Transactions never look at it, except to feed an UpdateWatch.
#pragma once

#include <cstdint>
#include <vector>

namespace firn::storage {

enum class Temperature : uint8_t {
  Hot,      // Written all over.
  Cooling,  // Written in a few places, or not of late.
  Cold,     // Left alone for long enough to be frozen.
  Frozen,
};

struct GroupHeat {
  Temperature temperature = Temperature::Hot;
  uint8_t thaws = 0;  // Each makes it wait longer before it freezes again.
  uint32_t quiet_rounds = 0;
  uint64_t seen_changes = 0;
};

struct ChunkHeat {
  std::vector<GroupHeat> groups;
  uint64_t seen_inserts = 0;
  uint64_t seen_deletes = 0;
  uint32_t rounds_without_inserts = 0;
  uint32_t rounds_without_deletes = 0;
  uint32_t rounds_half_empty = 0;
  uint32_t rounds_since_watch = 0;  // Since the latest UpdateWatch began or ended.
  uint8_t failed_watches = 0;
};

// Finds out whether a chunk's updates keep coming back to a few rows.
class UpdateWatch {
 public:
  explicit UpdateWatch(uint32_t rows) : seen_(rows), most_rows_(rows / 32) {}

  void note(uint32_t slot) {
    if (slot == last_slot_ || slot >= seen_.size() || has_failed()) return;
    last_slot_ = slot;
    ++updates_;
    if (!seen_[slot]) ++rows_;
    seen_[slot] = true;
  }
  bool has_failed() const { return rows_ > most_rows_; }
  // Empty unless the rows were few, and most updates were not their row's first.
  std::vector<uint32_t> hot_slots() const {
    std::vector<uint32_t> slots;
    if (has_failed() || (rows_ > 1 && updates_ < uint64_t{4} * rows_)) return slots;
    for (uint32_t slot = 0; slot < seen_.size(); ++slot) {
      if (seen_[slot]) slots.push_back(slot);
    }
    return slots;
  }

 private:
  std::vector<bool> seen_;
  uint32_t most_rows_;
  uint32_t rows_ = 0;
  uint32_t last_slot_ = UINT32_MAX;
  uint64_t updates_ = 0;
};

}  // namespace firn::storage
