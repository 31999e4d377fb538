// The representation of numerics and their order.
#include "common/types/numeric/numeric.hpp"

#include <cmath>

#include <xxhash.h>

#include "common/types/big_endian.hpp"
#include "common/types/hash_word.hpp"
#include "common/types/numeric/big_decimal.hpp"

namespace firn {

Numeric Numeric::of_wide(Arena& arena, Int128 coefficient, int32_t scale) {
  if (coefficient == static_cast<int64_t>(coefficient)) return of(static_cast<int64_t>(coefficient), scale);
  auto magnitude = static_cast<unsigned __int128>(coefficient);
  if (coefficient < 0) magnitude = -magnitude;
  const uint64_t words[] = {static_cast<uint64_t>(magnitude), static_cast<uint64_t>(magnitude >> 64)};
  return of_words(arena, coefficient < 0, {words, words[1] == 0 ? 1U : 2U}, scale);
}

Numeric Numeric::of_words(Arena& arena, bool negative, std::span<const uint64_t> magnitude, int32_t scale) {
  const int32_t header[] = {scale, static_cast<int32_t>(negative ? Kind::Negative : Kind::Positive)};
  const size_t size = header_bytes + magnitude.size_bytes();
  char* bytes = arena.allocate(size);
  std::memcpy(bytes, header, header_bytes);
  std::memcpy(bytes + header_bytes, magnitude.data(), magnitude.size_bytes());
  return Numeric(Text({bytes, size}).datum());
}

Numeric::Kind Numeric::kind() const {
  if (is_small()) return datum_.high > 0 ? Kind::Positive : datum_.high < 0 ? Kind::Negative : Kind::Zero;
  if (datum_.low == small_numeric::nan.low) return Kind::NaN;
  Kind kind;
  std::memcpy(&kind, Text::view_of(datum_).data() + sizeof(int32_t), sizeof kind);
  return kind;
}

namespace numeric {

namespace {

// The magnitude to about fifteen digits; NaN if that takes more than a few steps.
double roughly(Numeric value) {
  if (value.scale() > max_wide_digits) return NAN;
  const auto unit = static_cast<double>(powers_of_ten[value.scale()]);
  if (value.is_small()) return std::abs(static_cast<double>(value.small_coefficient())) / unit;
  const std::string_view bytes = value.magnitude_bytes();
  std::array<uint64_t, 2> words{};
  if (bytes.size() > sizeof words) return NAN;
  std::memcpy(words.data(), bytes.data(), bytes.size());
  return (static_cast<double>(words[1]) * 0x1p64 + static_cast<double>(words[0])) / unit;
}

}  // namespace

int compare(Numeric left, Numeric right) {
  const int32_t scale = std::max(left.scale(), right.scale());
  if (left.is_small() && right.is_small() && std::abs(left.scale() - right.scale()) <= max_decimal_digits) {
    const Int128 a = left.small_coefficient() * powers_of_ten[scale - left.scale()];
    const Int128 b = right.small_coefficient() * powers_of_ten[scale - right.scale()];
    return (a > b) - (a < b);
  }
  if (left.kind() != right.kind()) return left.kind() < right.kind() ? -1 : 1;
  if (!left.is_finite()) return 0;
  // Such as a column against an average, which has too many digits for the small form.
  const double ratio = roughly(left) / roughly(right);
  if (std::isnormal(ratio) && std::abs(ratio - 1) > 1e-9) return ratio > 1 ? left.sign() : -left.sign();
  return cmp(BigDecimal::unpack(left).rescaled(scale).coefficient,
             BigDecimal::unpack(right).rescaled(scale).coefficient);
}

uint64_t hash(Numeric value) {
  Arena arena;
  const Datum trimmed = trim_scale(arena, value).datum();
  if (small_numeric::holds(trimmed)) {
    return hash_word(static_cast<uint64_t>(trimmed.high) ^ hash_word(small_numeric::scale(trimmed)));
  }
  const std::string_view bytes = Text::view_of(trimmed);
  return XXH3_64bits(bytes.data(), bytes.size());
}

// The kind, the decimal exponent, the significant digits two to a byte, and a zero byte.
void append_key(Numeric value, std::string& out) {
  out.push_back(static_cast<char>(value.kind()));
  if (!value.is_finite() || value.sign() == 0) return;
  const size_t start = out.size();
  std::string digits = coefficient_digits(value);
  append_sortable<int32_t>(static_cast<int32_t>(digits.size()) - value.scale(), out);
  digits.resize(digits.find_last_not_of('0') + 1);
  if (digits.size() % 2 != 0) digits.push_back('0');
  for (size_t i = 0; i < digits.size(); i += 2) {
    out.push_back(static_cast<char>(1 + (digits[i] - '0') * 10 + (digits[i + 1] - '0')));
  }
  out.push_back(0);
  if (value.sign() > 0) return;
  for (size_t i = start; i < out.size(); ++i) out[i] = static_cast<char>(~out[i]);
}

}  // namespace numeric
}  // namespace firn
