// The bytes of a frame of the log while it grows: room for its header, and then records. A large one grows by moving
// pages instead of copying them.
#pragma once

#include <cstddef>
#include <span>
#include <utility>

#include "storage/log/log_format.hpp"

namespace firn::storage {

class FrameBuffer {
 public:
  FrameBuffer() = default;
  FrameBuffer(FrameBuffer&& other) noexcept { swap(other); }
  FrameBuffer& operator=(FrameBuffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~FrameBuffer();

  // Sizes leave out the header.
  size_t size() const { return size_; }
  size_t capacity() const { return capacity_; }
  bool empty() const { return size_ == 0; }
  char* records() const { return memory_ + sizeof(FrameHeader); }
  std::span<char> frame() const { return {memory_, sizeof(FrameHeader) + size_}; }

  // What reserve() would make the capacity.
  size_t capacity_for(size_t size_bytes) const;
  // Has to come before records() and frame().
  void reserve(size_t size_bytes) {
    if (size_bytes > capacity_) grow(capacity_for(size_bytes));
  }
  // Within the capacity.
  void resize(size_t size_bytes) { size_ = size_bytes; }

 private:
  void grow(size_t capacity);
  void swap(FrameBuffer& other) noexcept {
    std::swap(memory_, other.memory_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  char* memory_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace firn::storage
