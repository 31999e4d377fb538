// The values of inet and cidr. A value's bytes are its family, its network, the mask's length and its address, which
// is the order in which PostgreSQL compares them, so both types sort by their bytes.
#pragma once

#include <array>
#include <string>

#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

class BigEndianReader;

struct Inet {
  uint8_t size_bytes = 4;  // Or 16.
  uint8_t mask_bits = 32;
  std::array<uint8_t, 16> address{};

  static Inet of(const Datum& datum);
  Datum pack(Arena& arena) const;

  int32_t size_bits() const { return size_bytes * 8; }
  // The bits of an address's byte that the mask covers.
  uint8_t mask_at(size_t index) const;
  // Without the bits to the right of the mask.
  Inet network() const;
  bool operator==(const Inet&) const = default;
};

// `type` is Inet or Cidr.
Inet parse_inet(TypeId type, std::string_view text);
Inet read_binary_inet(TypeId type, BigEndianReader& in);
void append_inet(const Inet& inet, bool with_mask, std::string& out);
void append_binary_inet(TypeId type, const Inet& inet, std::string& out);

}  // namespace firn
