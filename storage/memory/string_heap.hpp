// The bytes of one chunk's long strings. They never move, and freed space serves the next string of about that size.
#pragma once

#include <array>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "storage/memory/hot_buffer.hpp"

namespace firn::storage {

class StringHeap {
 public:
  // `bytes` are at least as long as a pointer.
  std::string_view copy(std::string_view bytes);
  void free(std::string_view bytes) noexcept;
  size_t size_bytes() const { return size_bytes_; }

 private:
  static constexpr size_t class_count = 49;

  char* allocate(size_t size_bytes);

  char* next_ = nullptr;
  char* end_ = nullptr;
  std::array<char*, class_count> free_lists_{};  // Linked through the first bytes of each piece.
  std::vector<HotBuffer> pages_;
  std::unordered_map<const char*, HotBuffer> large_;
  size_t size_bytes_ = 0;
};

}  // namespace firn::storage
