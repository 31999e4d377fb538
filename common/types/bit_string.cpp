#include "common/types/bit_string.hpp"

#include "common/types/ascii.hpp"
#include "common/types/big_endian.hpp"
#include "common/types/type_info.hpp"
#include "common/types/utf8.hpp"

namespace firn {
namespace {

void append_low_bits(uint32_t value, int count, std::string& out) {
  if (out.size() + count > Text::max_bytes) throw SqlError(SqlState::ProgramLimitExceeded, "bit string is too long");
  while (count-- > 0) out += (value >> count & 1) != 0 ? '1' : '0';
}

}  // namespace

std::string parse_bits(std::string_view text) {
  const bool is_hex = ascii::take(text, 'x') || ascii::take(text, 'X');
  if (!is_hex && !ascii::take(text, 'b')) ascii::take(text, 'B');
  std::string bits;
  for (; !text.empty(); text.remove_prefix(1)) {
    const int digit = ascii::hex_value(text[0]);
    if (digit < 0 || (!is_hex && digit > 1)) {
      throw SqlError(SqlState::InvalidTextRepresentation, "\"{}\" is not a valid {} digit", utf8::prefix(text, 1),
                     is_hex ? "hexadecimal" : "binary");
    }
    append_low_bits(digit, is_hex ? 4 : 1, bits);
  }
  return bits;
}

std::string read_binary_bits(BigEndianReader& in) {
  const auto count = in.get<int32_t>();
  if (count < 0) throw SqlError(SqlState::InvalidBinaryRepresentation, "invalid length of a binary bit string");
  std::string bits;
  for (const char byte : in.get_bytes((static_cast<size_t>(count) + 7) / 8)) append_low_bits(byte, 8, bits);
  bits.resize(count);
  return bits;
}

void append_binary_bits(std::string_view bits, std::string& out) {
  append_big_endian(static_cast<int32_t>(bits.size()), out);
  for (size_t i = 0; i < bits.size(); ++i) {
    if (i % 8 == 0) out += '\0';
    if (bits[i] == '1') out.back() = static_cast<char>(out.back() | 0x80 >> i % 8);
  }
}

Datum fit_bits(Type type, const Datum& bits, bool explicit_cast, Arena& arena) {
  const std::string_view text = Text::view_of(bits);
  const auto limit = static_cast<size_t>(type.modifier);
  if (text.size() == limit || (type.id == TypeId::VarBit && text.size() < limit)) return bits;
  if (explicit_cast) {
    std::string fitted(text);
    fitted.resize(limit, '0');
    return Text::copy(arena, fitted).datum();
  }
  throw SqlError(type.id == TypeId::Bit ? SqlState::StringDataLengthMismatch : SqlState::StringDataRightTruncation,
                 "bit string length {} does not suit type {}", text.size(), type_name(type));
}

}  // namespace firn
