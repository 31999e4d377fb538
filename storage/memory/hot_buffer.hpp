// The memory of hot chunks. Large buffers are cut from huge pages and recycled, since touching new memory costs far
// more than filling it; past a bound, what is free goes back to the system. Any thread may call.
#pragma once

#include <cstddef>
#include <utility>

namespace firn::storage {

// Not zeroed.
class HotBuffer {
 public:
  HotBuffer() = default;
  // Throws 53200 at the limit of data_memory.
  explicit HotBuffer(size_t size_bytes);
  HotBuffer(HotBuffer&& other) noexcept { *this = std::move(other); }
  HotBuffer& operator=(HotBuffer&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_bytes_, other.size_bytes_);
    std::swap(node_, other.node_);
    return *this;
  }
  ~HotBuffer();

  char* data() const { return data_; }
  size_t size_bytes() const { return size_bytes_; }
  // If so, it is aligned to 64 KiB at both ends.
  bool has_own_pages() const;

 private:
  char* data_ = nullptr;
  size_t size_bytes_ = 0;
  int node_ = 0;  // Each NUMA node has a pool of its own.
};

}  // namespace firn::storage
