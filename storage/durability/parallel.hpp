#pragma once

#include <cstddef>
#include <functional>

namespace firn::storage {

// Calls `task` with every number below `count`, on threads of its own for all cores, and rethrows the first failure.
// For recovery, which runs before the engine has any workers.
void run_in_parallel(size_t count, const std::function<void(size_t)>& task);

}  // namespace firn::storage
