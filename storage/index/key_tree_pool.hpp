// The memory of all KeyTree nodes. It is cut from huge pages, and freed nodes are kept for any tree to reuse. Any
// thread may call; forked children have no need to.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <mutex>

namespace firn::storage {

class KeyTreePool {
 public:
  // Nodes that are written again and again lie apart from those that a rising key fills once. The writes after a fork
  // then fall on few pages.
  enum class Area : uint8_t { Quiet, Busy };

  explicit constexpr KeyTreePool(size_t node_bytes) : node_bytes_(node_bytes) {}

  void* allocate(Area area);
  void release(void* node) noexcept;

 private:
  struct FreeNode {
    FreeNode* next;
  };

  struct Region {
    char* unused = nullptr;
    size_t unused_bytes = 0;
  };

  const size_t node_bytes_;
  std::mutex mutex_;
  FreeNode* free_ = nullptr;
  std::array<Region, 2> regions_;  // The newest of each area.
};

}  // namespace firn::storage
