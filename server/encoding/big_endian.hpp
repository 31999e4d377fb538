// Integers in network byte order, as the protocol and binary COPY have them.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>

namespace firn::server {

template <class Int>
  requires(sizeof(Int) == 2 || sizeof(Int) == 4)
Int swap_bytes(Int value) {
  if constexpr (sizeof(Int) == 2) {
    return static_cast<Int>(__builtin_bswap16(static_cast<uint16_t>(value)));
  } else {
    return static_cast<Int>(__builtin_bswap32(static_cast<uint32_t>(value)));
  }
}

template <class Int>
Int load_big_endian(const char* bytes) {
  Int value;
  std::memcpy(&value, bytes, sizeof value);
  return swap_bytes(value);
}

template <class Int>
void store_big_endian(char* bytes, Int value) {
  value = swap_bytes(value);
  std::memcpy(bytes, &value, sizeof value);
}

template <class Int>
void append_big_endian(std::string& out, Int value) {
  value = swap_bytes(value);
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace firn::server
