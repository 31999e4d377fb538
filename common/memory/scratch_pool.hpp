// The scratch pool holds the large, short-lived allocations of running queries. Touching new memory costs far more than
// filling it, so released blocks are kept for the next query. Forked children inherit none of it. Any thread may call.
#pragma once

#include <bit>
#include <cstddef>

namespace firn::scratch {

inline constexpr size_t smallest_bytes = 64 << 10;

constexpr size_t rounded_size(size_t size_bytes) {
  return size_bytes < smallest_bytes ? smallest_bytes : std::bit_ceil(size_bytes);
}

// Not zeroed. Throws 53200 if the blocks in use would pass the limit.
void* allocate(size_t size_bytes);
void release(void* block, size_t size_bytes) noexcept;

void set_limit(size_t size_bytes);
size_t used_bytes();
// Returns the memory of the kept blocks to the system.
void trim();
// For a child that was just forked: the parent's blocks are not mapped here.
void forget_after_fork();

}  // namespace firn::scratch
