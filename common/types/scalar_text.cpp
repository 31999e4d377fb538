#include "common/types/scalar_text.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "common/types/utf8.hpp"

namespace firn {
namespace {

// std::from_chars takes neither spaces nor a plus sign.
std::string_view bare_number(std::string_view text) {
  text = ascii::trim(text);
  return text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text;
}

bool is_in_range(TypeId id, int64_t value) {
  if (id == TypeId::Oid) return value >= INT32_MIN && value <= UINT32_MAX;
  return id == TypeId::Int8 ||
         value == (id == TypeId::Int4 ? static_cast<int32_t>(value) : static_cast<int16_t>(value));
}

template <class Float>
Float parse_float_as(TypeId id, std::string_view text) {
  const std::string_view number = bare_number(text);
  Float value = 0;
  const auto [end, error] = std::from_chars(number.begin(), number.end(), value);
  if (error == std::errc::result_out_of_range) {
    throw SqlError(SqlState::NumericValueOutOfRange, "\"{}\" is out of range for type {}", text,
                   type_info(id).sql_name);
  }
  if (error != std::errc() || end != number.end()) throw invalid_input(id, text);
  return value;
}

// Whether decimal digits lie exactly halfway between `magnitude` and the next float on either side.
template <class Float>
bool is_halfway(Float magnitude, std::string_view scientific) {
  const size_t e = scientific.find('e');
  std::string digits(scientific.substr(0, e));
  std::erase(digits, '.');
  digits.resize(std::stoi(std::string(scientific.substr(e + 1))) + 1, '0');
  return std::ranges::any_of(std::array{Float(0), std::numeric_limits<Float>::infinity()}, [&](Float toward) {
    return digits ==
           fmt::format("{:.0f}", (static_cast<long double>(magnitude) + std::nextafter(magnitude, toward)) / 2);
  });
}

// PostgreSQL avoids digits that read back correctly only by the rule for ties, as 1e+23 does. Only floats that are at
// least 2 apart have such digits.
template <class Float>
std::string large_float_text(Float magnitude) {
  char text[32];
  std::string_view digits(text, std::to_chars(text, std::end(text), magnitude, std::chars_format::scientific).ptr);
  if (!is_halfway(magnitude, digits)) return std::string(digits);
  for (int precision = 1;; ++precision) {
    digits = {text, std::to_chars(text, std::end(text), magnitude, std::chars_format::scientific, precision).ptr};
    Float read_back = 0;
    std::from_chars(digits.begin(), digits.end(), read_back);
    if (precision + 1 == std::numeric_limits<Float>::max_digits10 ||
        (read_back == magnitude && !is_halfway(magnitude, digits)))
      return std::string(digits);
  }
}

template <class Float>
void append_finite(Float value, int extra_digits, std::string& out) {
  constexpr int exact_digits = std::numeric_limits<Float>::digits10;
  char text[32];
  if (extra_digits <= 0) {
    const int digits = std::max(exact_digits + extra_digits, 1);
    out.append(text, std::to_chars(text, std::end(text), value, std::chars_format::general, digits).ptr);
    return;
  }
  // The shortest digits that read back as the same value, laid out as %g would.
  const Float magnitude = std::abs(value);
  if (magnitude >= static_cast<Float>(uint64_t{1} << std::numeric_limits<Float>::digits)) {
    out.append(value < 0 ? "-" : "").append(large_float_text(magnitude));
    return;
  }
  const bool fixed = magnitude == 0 || (magnitude >= Float(1e-4) && magnitude < std::pow(10.0, exact_digits));
  out.append(
      text,
      std::to_chars(text, std::end(text), value, fixed ? std::chars_format::fixed : std::chars_format::scientific).ptr);
}

// The byte that a leading \ooo stands for, or -1.
int octal_escape(std::string_view text) {
  uint8_t byte = 0;
  if (text.size() < 4 || text[0] != '\\') return -1;
  const auto [end, error] = std::from_chars(text.data() + 1, text.data() + 4, byte, 8);
  return error == std::errc() && end == text.data() + 4 ? byte : -1;
}

void append_octal_escape(char byte, std::string& out) { out += fmt::format("\\{:03o}", static_cast<uint8_t>(byte)); }

}  // namespace

SqlError invalid_input(TypeId id, std::string_view text) {
  return {SqlState::InvalidTextRepresentation, "invalid input syntax for type {}: \"{}\"", type_info(id).sql_name,
          text};
}

bool parse_bool(std::string_view text) {
  const std::string word = ascii::lowered(ascii::trim(text));
  const auto abbreviates = [&](std::string_view full) { return !word.empty() && full.starts_with(word); };
  if (abbreviates("true") || abbreviates("yes") || word == "on" || word == "1") return true;
  if (abbreviates("false") || abbreviates("no") || word == "off" || word == "of" || word == "0") return false;
  throw invalid_input(TypeId::Bool, text);
}

int64_t parse_integer(TypeId id, std::string_view text) {
  const std::string_view number = bare_number(text);
  int64_t value = 0;
  const auto [end, error] = std::from_chars(number.begin(), number.end(), value);
  if (error == std::errc::result_out_of_range || !is_in_range(id, value)) {
    throw SqlError(SqlState::NumericValueOutOfRange, "value \"{}\" is out of range for type {}", text,
                   type_info(id).sql_name);
  }
  if (error != std::errc() || end != number.end()) throw invalid_input(id, text);
  return id == TypeId::Oid ? static_cast<uint32_t>(value) : value;
}

void append_integer(int64_t value, std::string& out) {
  char text[20];
  out.append(text, std::to_chars(text, std::end(text), value).ptr - text);
}

double parse_float(TypeId id, std::string_view text) {
  return id == TypeId::Float4 ? parse_float_as<float>(id, text) : parse_float_as<double>(id, text);
}

void append_float(TypeId id, double value, int extra_digits, std::string& out) {
  if (!std::isfinite(value)) {
    out += std::isnan(value) ? "NaN" : value < 0 ? "-Infinity" : "Infinity";
  } else if (id == TypeId::Float4) {
    append_finite(static_cast<float>(value), extra_digits, out);
  } else {
    append_finite(value, extra_digits, out);
  }
}

int8_t parse_internal_char(std::string_view text) {
  if (text.size() == 4 && octal_escape(text) >= 0) return static_cast<int8_t>(octal_escape(text));
  return static_cast<int8_t>(text.empty() ? 0 : text[0]);
}

void append_internal_char(int8_t value, std::string& out) {
  if (value < 0) append_octal_escape(value, out);
  if (value > 0) out.push_back(value);
}

Datum parse_uuid(std::string_view text) {
  std::string_view rest = text;
  const bool braced = ascii::take(rest, '{');
  uint8_t bytes[sizeof(Datum)];
  for (size_t i = 0; i < sizeof bytes; ++i) {
    if (i > 0 && i % 2 == 0) ascii::take(rest, '-');
    if (rest.size() < 2 || ascii::hex_value(rest[0]) < 0 || ascii::hex_value(rest[1]) < 0)
      throw invalid_input(TypeId::Uuid, text);
    bytes[i] = ascii::hex_value(rest[0]) << 4 | ascii::hex_value(rest[1]);
    rest.remove_prefix(2);
  }
  if (rest != (braced ? "}" : "")) throw invalid_input(TypeId::Uuid, text);
  return std::bit_cast<Datum>(bytes);
}

void append_uuid(Datum uuid, std::string& out) {
  const size_t start = out.size();
  append_hex({reinterpret_cast<const char*>(&uuid), sizeof uuid}, out);
  for (const size_t position : {8, 13, 18, 23}) out.insert(start + position, 1, '-');
}

std::string parse_bytea(std::string_view text) {
  return text.starts_with("\\x") ? decode_hex(text.substr(2)) : decode_escapes(text);
}

std::string decode_hex(std::string_view text) {
  const auto take_digit = [&] {
    if (text.empty()) throw SqlError(SqlState::InvalidParameterValue, "invalid hexadecimal data: odd number of digits");
    const int digit = ascii::hex_value(text[0]);
    if (digit < 0)
      throw SqlError(SqlState::InvalidParameterValue, "invalid hexadecimal digit: \"{}\"", utf8::take_character(text));
    text.remove_prefix(1);
    return digit;
  };
  std::string bytes;
  while (ascii::take_while(text, ascii::is_space), !text.empty()) {
    const int high = take_digit();
    bytes.push_back(static_cast<char>(high << 4 | take_digit()));
  }
  return bytes;
}

void append_hex(std::string_view bytes, std::string& out) {
  constexpr std::string_view digits = "0123456789abcdef";
  for (const char byte : bytes) (out += digits[byte >> 4 & 15]) += digits[byte & 15];
}

std::string decode_escapes(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    const bool is_plain = text[0] != '\\';
    const bool is_backslash = text.starts_with("\\\\");
    const int byte = is_plain || is_backslash ? static_cast<uint8_t>(text[0]) : octal_escape(text);
    if (byte < 0) throw SqlError(SqlState::InvalidTextRepresentation, "invalid input syntax for type bytea");
    bytes.push_back(static_cast<char>(byte));
    text.remove_prefix(is_plain ? 1 : is_backslash ? 2 : 4);
  }
  return bytes;
}

void append_escaped(std::string_view bytes, bool escape_controls, std::string& out) {
  for (const char byte : bytes) {
    const auto code = static_cast<uint8_t>(byte);
    if (code == 0 || code > 0x7f || (escape_controls && (code < ' ' || code == 0x7f))) {
      append_octal_escape(byte, out);
    } else {
      out.append(byte == '\\' ? 2 : 1, byte);
    }
  }
}

}  // namespace firn
