#include "storage/index/key_tree_pool.hpp"

#include <cstdint>
#include <new>
#include <utility>

#include <sys/mman.h>

#include "storage/memory/data_memory.hpp"

namespace firn::storage {
namespace {

constexpr size_t huge_page_bytes = 2 << 20;
constexpr size_t region_bytes = 32 << 20;

}  // namespace

void* KeyTreePool::allocate() {
  data_memory::charge(node_bytes_);
  std::lock_guard lock(mutex_);
  if (free_ != nullptr) return std::exchange(free_, free_->next);
  if (unused_bytes_ < node_bytes_) {
    void* region = mmap(nullptr, region_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (region == MAP_FAILED) {
      data_memory::refund(node_bytes_);
      throw std::bad_alloc();
    }
    unused_ = static_cast<char*>(region);
    unused_bytes_ = region_bytes;
    // A small database stays on small pages.
    const size_t skipped_bytes = std::exchange(has_region_, true) ? 0 : huge_page_bytes / 2;
    madvise(unused_ + skipped_bytes, region_bytes - skipped_bytes, MADV_HUGEPAGE);
  }
  unused_bytes_ -= node_bytes_;
  return std::exchange(unused_, unused_ + node_bytes_);
}

void KeyTreePool::release(void* node) noexcept {
  data_memory::refund(node_bytes_);
  std::lock_guard lock(mutex_);
  free_ = new (node) FreeNode{free_};
}

}  // namespace firn::storage
