// The scratch pool holds the large, short-lived allocations of running queries. Touching new memory costs far more than
// filling it, so released blocks are kept for the next query. Forked children inherit none of it. Any thread may call.
#pragma once

#include <bit>
#include <cstddef>
#include <string>
#include <vector>

namespace firn::scratch {

inline constexpr size_t smallest_bytes = 64 << 10;

constexpr size_t rounded_size(size_t size_bytes) {
  return size_bytes < smallest_bytes ? smallest_bytes : std::bit_ceil(size_bytes);
}

// Not zeroed. Past the limit it spills, and throws 53200 if it cannot.
void* allocate(size_t size_bytes);
void release(void* block, size_t size_bytes) noexcept;

void set_limit(size_t size_bytes);
void allow_spilling(std::string directory, size_t limit_bytes);
// Without what has spilled.
size_t used_bytes();
// All that has ever spilled for the calling thread.
size_t spilled_bytes_of_thread();
// Returns to the system the kept blocks that nobody has needed since the last call.
void trim();
// For a child that was just forked: the parent's blocks are not mapped here.
void forget_after_fork();

// For the lists of a query's rows, which may be as long as the rows are many.
template <class T>
struct Allocator {
  using value_type = T;

  T* allocate(size_t count) {
    const size_t size_bytes = count * sizeof(T);
    return static_cast<T*>(is_pooled && size_bytes >= smallest_bytes ? scratch::allocate(size_bytes)
                                                                     : ::operator new(size_bytes));
  }
  void deallocate(T* items, size_t count) noexcept {
    const size_t size_bytes = count * sizeof(T);
    is_pooled&& size_bytes >= smallest_bytes ? release(items, size_bytes) : ::operator delete(items);
  }
  bool operator==(const Allocator&) const = default;
  using propagate_on_container_move_assignment = std::true_type;
  using propagate_on_container_swap = std::true_type;

  bool is_pooled = true;
};

template <class T>
using List = std::vector<T, Allocator<T>>;

}  // namespace firn::scratch
