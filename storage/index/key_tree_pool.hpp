// The memory of all KeyTree nodes. It is cut from huge pages, since lookups would otherwise spend much of their time on
// TLB misses, and freed nodes are kept for any tree to reuse. Any thread may call; forked children have no need to.
#pragma once

#include <cstddef>
#include <mutex>

namespace firn::storage {

class KeyTreePool {
 public:
  explicit constexpr KeyTreePool(size_t node_bytes) : node_bytes_(node_bytes) {}

  void* allocate();
  void release(void* node) noexcept;

 private:
  struct FreeNode {
    FreeNode* next;
  };

  const size_t node_bytes_;
  std::mutex mutex_;
  FreeNode* free_ = nullptr;
  char* unused_ = nullptr;
  size_t unused_bytes_ = 0;
  bool has_region_ = false;
};

}  // namespace firn::storage
