// A Key is a row's or a search's values as bytes whose memcmp order is the index's order. No column's bytes are a
// prefix of another value's, and none starts with 0xff.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn::storage {

class Key {
 public:
  std::string_view bytes() const { return {buffer_.data(), size_}; }
  size_t size() const { return size_; }
  void truncate(size_t size) { size_ = size; }
  void clear() { size_ = 0; }

  // Most key columns hold small numbers, so the first byte is the number itself or says how many bytes follow. Every
  // width shares this form, so an operand need not fit its column.
  void append_integer(int64_t value) {
    char* out = reserve(1 + sizeof value);
    if (static_cast<uint64_t>(value) < small_count) {
      *out = static_cast<char>(first_small + value);
      ++size_;
      return;
    }
    const int length = (std::bit_width(static_cast<uint64_t>(value ^ (value >> 63)) | 1) + 7) / 8;
    *out = static_cast<char>(value < 0 ? first_small - length : first_small + small_count - 1 + length);
    const uint64_t big_endian = __builtin_bswap64(static_cast<uint64_t>(value) << (64 - 8 * length));
    std::memcpy(out + 1, &big_endian, sizeof big_endian);
    size_ += 1 + length;
  }
  // For a value of any type without an order_key().
  void append_other(TypeId type, Datum datum);
  void append_null() { append_byte(null_byte); }
  // Sorts after every key that continues the bytes so far.
  void append_end() { append_byte('\xff'); }
  void append_bytes(std::string_view bytes) {
    std::memcpy(reserve(bytes.size()), bytes.data(), bytes.size());
    size_ += bytes.size();
  }

 private:
  static constexpr int first_small = 8;
  static constexpr int small_count = 232;
  static constexpr char null_byte = '\xfe';

  char* reserve(size_t size_bytes) {
    if (size_ + size_bytes > buffer_.size()) buffer_.resize(2 * (size_ + size_bytes));
    return buffer_.data() + size_;
  }
  void append_byte(char byte) {
    *reserve(1) = byte;
    ++size_;
  }

  std::string buffer_;  // Has room beyond size_.
  size_t size_ = 0;
};

}  // namespace firn::storage
