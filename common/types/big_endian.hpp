// Integers with their most significant byte first, as binary wire values and index keys hold them.
#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/error.hpp"

namespace firn {

template <std::integral T>
void append_big_endian(T value, std::string& out) {
  const uint64_t swapped = __builtin_bswap64(static_cast<uint64_t>(value) << (64 - 8 * sizeof(T)));
  out.append(reinterpret_cast<const char*>(&swapped), sizeof(T));
}

// Flips the sign bit, so that the bytes sort as the numbers do.
template <std::signed_integral T>
void append_sortable(T value, std::string& out) {
  using Unsigned = std::make_unsigned_t<T>;
  append_big_endian<Unsigned>(static_cast<Unsigned>(value) ^ Unsigned{1} << (8 * sizeof(T) - 1), out);
}

// Reads a value that a client sent in binary form.
class BigEndianReader {
 public:
  explicit BigEndianReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view get_bytes(size_t size) {
    if (size > rest_.size()) throw SqlError(SqlState::ProtocolViolation, "insufficient data left in message");
    const std::string_view bytes = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return bytes;
  }
  template <std::integral T>
  T get() {
    uint64_t value = 0;
    for (char byte : get_bytes(sizeof(T))) value = value << 8 | static_cast<uint8_t>(byte);
    return static_cast<T>(value);
  }
  std::string_view get_rest() { return get_bytes(rest_.size()); }
  size_t bytes_left() const { return rest_.size(); }

 private:
  std::string_view rest_;
};

}  // namespace firn
