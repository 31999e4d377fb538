#include "common/types/network.hpp"

#include <charconv>
#include <optional>

#include <arpa/inet.h>

#include "common/types/ascii.hpp"
#include "common/types/big_endian.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

constexpr uint8_t wire_family_v4 = 2;
constexpr uint8_t wire_family_v6 = 3;

std::optional<uint8_t> take_byte(std::string_view& text) {
  const std::string_view digits = ascii::take_while(text, ascii::is_digit);
  uint8_t value = 0;
  return std::from_chars(digits.begin(), digits.end(), value).ec == std::errc() ? std::optional(value) : std::nullopt;
}

// How many bytes were written, or 0 if the text is no address.
int32_t read_address(std::string_view text, Inet& inet) {
  if (text.find(':') != std::string_view::npos) {
    inet.size_bytes = 16;
    return inet_pton(AF_INET6, std::string(text).c_str(), inet.address.data()) == 1 ? 16 : 0;
  }
  int32_t count = 0;
  do {
    const std::optional<uint8_t> byte = take_byte(text);
    if (!byte || count == 4) return 0;
    inet.address[count++] = *byte;
  } while (ascii::take(text, '.'));
  return text.empty() ? count : 0;
}

// A cidr without a mask has that of its class of network, widened to the bytes that were written.
int32_t classful_bits(uint8_t first_byte, int32_t written_bytes) {
  if (first_byte == 224 && written_bytes == 1) return 4;
  const int32_t of_class = first_byte >= 240   ? 32
                           : first_byte >= 224 ? 8
                           : first_byte >= 192 ? 24
                           : first_byte >= 128 ? 16
                                               : 8;
  return std::max(of_class, written_bytes * 8);
}

std::optional<Inet> read_inet(TypeId type, std::string_view text) {
  Inet inet;
  const size_t slash = text.find('/');
  const int32_t written_bytes = read_address(text.substr(0, slash), inet);
  if (written_bytes == 0) return std::nullopt;
  if (slash == std::string_view::npos) {
    const bool is_whole = written_bytes == inet.size_bytes;
    inet.mask_bits = is_whole ? inet.size_bits() : classful_bits(inet.address[0], written_bytes);
    return is_whole || type == TypeId::Cidr ? std::optional(inet) : std::nullopt;
  }
  text.remove_prefix(slash + 1);
  const std::optional<uint8_t> bits = take_byte(text);
  if (!bits || !text.empty() || *bits > inet.size_bits()) return std::nullopt;
  inet.mask_bits = *bits;
  return type == TypeId::Cidr || *bits / 8 <= written_bytes ? std::optional(inet) : std::nullopt;
}

}  // namespace

Inet Inet::of(const Datum& datum) {
  const std::string_view bytes = Text::view_of(datum);
  Inet inet{static_cast<uint8_t>(bytes[0]), static_cast<uint8_t>(bytes[bytes.size() / 2])};
  std::ranges::copy(bytes.substr(bytes.size() / 2 + 1), inet.address.begin());
  return inet;
}

Datum Inet::pack(Arena& arena) const {
  std::string bytes(1, static_cast<char>(size_bytes));
  const Inet masked = network();
  bytes.append(masked.address.begin(), masked.address.begin() + size_bytes).push_back(static_cast<char>(mask_bits));
  return Text::copy(arena, bytes.append(address.begin(), address.begin() + size_bytes)).datum();
}

uint8_t Inet::mask_at(size_t index) const {
  return static_cast<uint8_t>(0xff00 >> std::clamp(mask_bits - static_cast<int32_t>(index) * 8, 0, 8));
}

Inet Inet::network() const {
  Inet result = *this;
  for (size_t i = 0; i < size_bytes; ++i) result.address[i] &= mask_at(i);
  return result;
}

Inet parse_inet(TypeId type, std::string_view text) {
  const std::optional<Inet> inet = read_inet(type, text);
  if (!inet) {
    throw SqlError(SqlState::InvalidTextRepresentation, "invalid input syntax for type {}: \"{}\"",
                   type_info(type).name, text);
  }
  if (type == TypeId::Inet || inet->network() == *inet) return *inet;
  throw SqlError(SqlState::InvalidTextRepresentation, "invalid cidr value: \"{}\"", text)
      .detail("It has bits set to the right of its mask.");
}

Inet read_binary_inet(TypeId type, BigEndianReader& in) {
  const auto family = in.get<uint8_t>();
  Inet inet{static_cast<uint8_t>(family == wire_family_v4 ? 4 : 16), in.get<uint8_t>()};
  in.get<uint8_t>();  // Whether the sender calls it a cidr.
  if ((family == wire_family_v4 || family == wire_family_v6) && in.get<uint8_t>() == inet.size_bytes &&
      inet.mask_bits <= inet.size_bits()) {
    std::ranges::copy(in.get_bytes(inet.size_bytes), inet.address.begin());
    if (type == TypeId::Inet || inet.network() == inet) return inet;
  }
  throw SqlError(SqlState::InvalidBinaryRepresentation, "invalid binary {} value", type_info(type).name);
}

void append_inet(const Inet& inet, bool with_mask, std::string& out) {
  char text[INET6_ADDRSTRLEN];
  out += inet_ntop(inet.size_bytes == 4 ? AF_INET : AF_INET6, inet.address.data(), text, sizeof text);
  if (with_mask) out.append("/").append(std::to_string(inet.mask_bits));
}

void append_binary_inet(TypeId type, const Inet& inet, std::string& out) {
  append_big_endian(inet.size_bytes == 4 ? wire_family_v4 : wire_family_v6, out);
  append_big_endian(inet.mask_bits, out);
  append_big_endian<uint8_t>(type == TypeId::Cidr, out);
  append_big_endian(inet.size_bytes, out);
  out.append(inet.address.begin(), inet.address.begin() + inet.size_bytes);
}

}  // namespace firn
