// Numerics to and from text, the binary wire form and floats.
#include <charconv>
#include <cmath>
#include <limits>

#include "common/types/ascii.hpp"
#include "common/types/big_endian.hpp"
#include "common/types/numeric/big_decimal.hpp"
#include "common/types/scalar_text.hpp"

namespace firn::numeric {
namespace {

// The wire form's sign field.
enum WireSign : uint16_t { Plus = 0, Minus = 0x4000, NaN = 0xC000, Infinity = 0xD000, NegativeInfinity = 0xF000 };
constexpr int32_t group_digits = 4;
constexpr int32_t group_base = 10000;

SqlError syntax_error(std::string_view text) {
  return {SqlState::InvalidTextRepresentation, "invalid input syntax for type numeric: \"{}\"", text};
}

Numeric parse_special(std::string_view text) {
  std::string_view word = ascii::trim(text);
  if (ascii::equal_ignoring_case(word, "nan")) return Numeric::nan();
  const bool negative = ascii::take_sign(word);
  if (!ascii::equal_ignoring_case(word, "inf") && !ascii::equal_ignoring_case(word, "infinity"))
    throw syntax_error(text);
  return Numeric::infinity(negative ? -1 : 1);
}

int32_t parse_exponent(std::string_view rest, std::string_view text) {
  if (rest.empty()) return 0;
  if (!ascii::take(rest, 'e') && !ascii::take(rest, 'E')) throw syntax_error(text);
  const bool negative = ascii::take_sign(rest);
  const std::string_view digits = ascii::take_while(rest, ascii::is_digit);
  if (digits.empty() || !rest.empty()) throw syntax_error(text);
  int32_t exponent = 0;
  if (std::from_chars(digits.begin(), digits.end(), exponent).ec != std::errc() || exponent >= INT32_MAX / 2) {
    throw overflow_error();
  }
  return negative ? -exponent : exponent;
}

uint64_t small_magnitude(Numeric value) {
  const auto bits = static_cast<uint64_t>(value.small_coefficient());
  return value.small_coefficient() < 0 ? -bits : bits;
}

void append_with_point(std::string_view digits, size_t scale, std::string& out) {
  if (digits.size() <= scale) {
    out.append("0.").append(scale - digits.size(), '0').append(digits);
    return;
  }
  out.append(digits.substr(0, digits.size() - scale));
  if (scale > 0) out.append(1, '.').append(digits.substr(digits.size() - scale));
}

WireSign wire_sign(Numeric value) {
  if (value.is_nan()) return NaN;
  if (value.is_infinite()) return value.sign() < 0 ? NegativeInfinity : Infinity;
  return value.sign() < 0 ? Minus : Plus;
}

SqlError binary_error(std::string_view field) {
  return {SqlState::InvalidBinaryRepresentation, "invalid {} in external \"numeric\" value", field};
}

}  // namespace

Numeric parse(Arena& arena, std::string_view text) {
  std::string_view rest = ascii::trim(text);
  const bool negative = ascii::take_sign(rest);
  const std::string_view whole = ascii::take_while(rest, ascii::is_digit);
  const std::string_view fraction = ascii::take(rest, '.') ? ascii::take_while(rest, ascii::is_digit) : "";
  if (whole.empty() && fraction.empty()) return parse_special(text);
  const int64_t scale = static_cast<int64_t>(fraction.size()) - parse_exponent(rest, text);
  if (scale > Numeric::max_scale) throw overflow_error();

  if (scale >= 0 && whole.size() + fraction.size() <= max_decimal_digits) {
    int64_t coefficient = 0;
    for (char digit : whole) coefficient = coefficient * 10 + (digit - '0');
    for (char digit : fraction) coefficient = coefficient * 10 + (digit - '0');
    return Numeric::of(negative ? -coefficient : coefficient, static_cast<int32_t>(scale));
  }
  std::string digits = std::string(whole).append(fraction);
  digits.erase(0, digits.find_first_not_of('0'));
  if (digits.empty()) return Numeric::of(0, static_cast<int32_t>(std::max<int64_t>(scale, 0)));
  if (static_cast<int64_t>(digits.size()) - scale > Numeric::max_integer_digits) throw overflow_error();
  return BigDecimal{mpz_class(digits, 10) * (negative ? -1 : 1), static_cast<int32_t>(scale)}.pack(arena);
}

std::string coefficient_digits(Numeric value) {
  if (value.is_small()) return std::to_string(small_magnitude(value));
  return mpz_class(abs(BigDecimal::unpack(value).coefficient)).get_str();
}

void append_text(Numeric value, std::string& out) {
  if (value.sign() < 0) out.push_back('-');
  if (value.is_small()) {
    char digits[20];
    const char* end = std::to_chars(std::begin(digits), std::end(digits), small_magnitude(value)).ptr;
    append_with_point({digits, end}, value.scale(), out);
  } else if (value.is_finite()) {
    append_with_point(coefficient_digits(value), value.scale(), out);
  } else {
    out.append(value.is_nan() ? "NaN" : "Infinity");
  }
}

Numeric read_binary(Arena& arena, BigEndianReader& in) {
  const int32_t groups = in.get<uint16_t>();
  const int32_t weight = in.get<int16_t>();
  const auto sign = in.get<uint16_t>();
  const int32_t scale = in.get<uint16_t>();
  if (scale > Numeric::max_scale) throw binary_error("scale");
  std::string text = sign == Minus ? "-0" : "0";
  for (int32_t i = 0; i < groups; ++i) {
    const int32_t group = in.get<uint16_t>();
    if (group >= group_base) throw binary_error("digit");
    for (int32_t unit = group_base / 10; unit > 0; unit /= 10)
      text.push_back(static_cast<char>('0' + group / unit % 10));
  }
  if (sign == NaN) return Numeric::nan();
  if (sign == Infinity || sign == NegativeInfinity) return Numeric::infinity(sign == Infinity ? 1 : -1);
  if (sign != Plus && sign != Minus) throw binary_error("sign");
  // Pads or cuts the digits so that exactly `scale` of them follow the point.
  const int64_t size = static_cast<int64_t>(text.size()) + scale - int64_t{groups - weight - 1} * group_digits;
  text.resize(std::max<int64_t>(size, sign == Minus ? 2 : 1), '0');
  int64_t coefficient = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), coefficient).ec == std::errc()) {
    return Numeric::of(coefficient, scale);
  }
  return BigDecimal{mpz_class(text, 10), scale}.pack(arena);
}

void append_binary(Numeric value, std::string& out) {
  std::string digits;
  int32_t weight = 0;
  if (value.is_finite() && value.sign() != 0) {
    digits = coefficient_digits(value);
    const int32_t exponent = static_cast<int32_t>(digits.size()) - value.scale() - 1;
    weight = exponent >> 2;
    digits.insert(0, group_digits - 1 - (exponent & 3), '0');
    digits.resize(digits.find_last_not_of('0') + 1);
    digits.append(-digits.size() % group_digits, '0');
  }
  append_big_endian(static_cast<uint16_t>(digits.size() / group_digits), out);
  append_big_endian(static_cast<int16_t>(weight), out);
  append_big_endian<uint16_t>(wire_sign(value), out);
  append_big_endian(static_cast<uint16_t>(value.scale()), out);
  for (size_t i = 0; i < digits.size(); i += group_digits) {
    uint16_t group = 0;
    std::from_chars(&digits[i], &digits[i] + group_digits, group);
    append_big_endian(group, out);
  }
}

Numeric of_double(Arena& arena, double value, int digits) {
  if (std::isnan(value)) return Numeric::nan();
  char text[32];
  const char* end = std::to_chars(std::begin(text), std::end(text), value, std::chars_format::general, digits).ptr;
  return parse(arena, {text, end});
}

template <class Float>
Float to_float(Numeric value) {
  // Dividing two exactly represented numbers rounds correctly.
  constexpr int64_t exact_limit = int64_t{1} << std::numeric_limits<Float>::digits;
  if (value.is_small() && value.scale() <= std::numeric_limits<Float>::digits10 &&
      value.small_coefficient() <= exact_limit && value.small_coefficient() >= -exact_limit) {
    Float unit = 1;
    for (int32_t i = 0; i < value.scale(); ++i) unit *= 10;
    return static_cast<Float>(value.small_coefficient()) / unit;
  }
  std::string text;
  append_text(value, text);
  return static_cast<Float>(parse_float(std::is_same_v<Float, float> ? TypeId::Float4 : TypeId::Float8, text));
}
template float to_float(Numeric);
template double to_float(Numeric);

}  // namespace firn::numeric
