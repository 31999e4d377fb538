// Sorts many entries by the bits of their heads, from the highest in which they differ. It is stable, and a cancel
// request stops it.
#pragma once

#include "codegen/runtime/frame.hpp"
#include "codegen/runtime/sort_keys.hpp"
#include "common/memory/scratch_pool.hpp"

namespace firn::codegen {

// Returns the entries of all lists in order. Their heads can no longer be compared.
scratch::List<SortEntry> radix_sort(const Frame& frame, std::span<const std::span<SortEntry>> lists, bool in_parallel);

}  // namespace firn::codegen
