#include "storage/index/key_tree_pool.hpp"

#include <new>
#include <utility>

#include <sys/mman.h>

#include "storage/memory/data_memory.hpp"
#include "storage/memory/huge_pages.hpp"

namespace firn::storage {

void* KeyTreePool::allocate(Area area) {
  data_memory::charge(node_bytes_);
  std::lock_guard lock(mutex_);
  if (free_ != nullptr) return std::exchange(free_, free_->next);
  Region& region = regions_[static_cast<size_t>(area)];
  if (region.unused_bytes < node_bytes_) {
    const bool is_first = region.unused == nullptr;
    try {
      region = {huge_pages::map(huge_pages::page_bytes), huge_pages::page_bytes};
    } catch (...) {
      data_memory::refund(node_bytes_);
      throw;
    }
    // A small database stays on small pages.
    if (is_first) madvise(region.unused, huge_pages::page_bytes, MADV_NOHUGEPAGE);
  }
  region.unused_bytes -= node_bytes_;
  return std::exchange(region.unused, region.unused + node_bytes_);
}

void KeyTreePool::release(void* node) noexcept {
  data_memory::refund(node_bytes_);
  std::lock_guard lock(mutex_);
  free_ = new (node) FreeNode{free_};
}

}  // namespace firn::storage
