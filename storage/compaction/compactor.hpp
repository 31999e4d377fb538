// The Compactor adapts the store to its use, a round at a time: it freezes what has gone cold, moves hot rows out of
// chunks that are otherwise cold, and empties chunks that are mostly deleted. It holds a token for some tens of
// microseconds at a time. One thread at a time uses it, holding no token, and nothing else freezes meanwhile.
#pragma once

#include <functional>
#include <memory>

#include "storage/compaction/thermostat.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::storage {

class Compactor {
 public:
  struct Progress {
    uint64_t blocks = 0;
    uint64_t moved_rows = 0;
  };

  Compactor(Store& store, ObserverKind observer, uint32_t cold_rounds);

  // `between_steps` runs with nothing held, so it may pause for a fork, or throw.
  Progress run_round(const std::function<void()>& between_steps);

 private:
  struct Task {
    uint32_t chunk;
    Treatment treatment;
  };

  std::vector<Task> examine(Fragment& fragment) const;
  uint64_t move_rows(Fragment& fragment, const Task& task, const std::function<void()>& between_steps);

  StoreState& store_;
  std::unique_ptr<AccessObserver> observer_;
  Thermostat thermostat_;
  Transaction mover_;
};

}  // namespace firn::storage
