// Exact decimal numbers with PostgreSQL's limits, result scales and special values. Arithmetic on the small form (see
// value.hpp) runs in 128 bits; only what overflows that reaches GMP.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

class BigEndianReader;
using Int128 = __int128;

// Beside the small form there is the large one: four bytes of scale, four of Kind, then the magnitude in 64-bit
// little-endian words. The infinities have no words.
class Numeric {
 public:
  // In sort order.
  enum class Kind : int32_t { NegativeInfinity, Negative, Zero, Positive, Infinity, NaN };

  static constexpr int32_t max_scale = 16383;
  static constexpr int32_t max_integer_digits = 131072;
  // The most fractional digits that an inexact result is given.
  static constexpr int32_t max_result_scale = 1000;
  // The fewest significant digits that an inexact result is given.
  static constexpr int32_t min_result_digits = 16;

  explicit Numeric(Datum datum) : datum_(datum) {}
  static Numeric of(int64_t coefficient, int32_t scale = 0) { return Numeric(small_numeric::make(coefficient, scale)); }
  static Numeric of_wide(Arena& arena, Int128 coefficient, int32_t scale);
  // The magnitude has no leading zero word and is too large for the small form.
  static Numeric of_words(Arena& arena, bool negative, std::span<const uint64_t> magnitude, int32_t scale);
  static Numeric nan() { return Numeric(small_numeric::nan); }
  static Numeric infinity(int sign) { return special(sign < 0 ? Kind::NegativeInfinity : Kind::Infinity); }

  Datum datum() const { return datum_; }
  bool is_small() const { return small_numeric::holds(datum_); }
  int64_t small_coefficient() const { return datum_.high; }
  // The bytes of the large form's words, which need not be aligned.
  std::string_view magnitude_bytes() const& { return Text::view_of(datum_).substr(header_bytes); }
  // In both forms the scale lies in the inline prefix.
  int32_t scale() const { return small_numeric::scale(datum_); }
  Kind kind() const;
  bool is_nan() const { return kind() == Kind::NaN; }
  bool is_infinite() const { return kind() == Kind::Infinity || kind() == Kind::NegativeInfinity; }
  bool is_finite() const { return is_small() || (!is_nan() && !is_infinite()); }
  // -1, 0 or 1; NaN counts as positive.
  int sign() const { return (kind() > Kind::Zero) - (kind() < Kind::Zero); }

 private:
  static constexpr size_t header_bytes = 8;
  static Numeric special(Kind kind) { return Numeric({header_bytes, static_cast<int64_t>(kind)}); }

  Datum datum_;
};

namespace numeric {

enum class Rounding : uint8_t { HalfAwayFromZero, TowardZero, Floor, Ceiling };

Numeric add(Arena& arena, Numeric left, Numeric right);
Numeric subtract(Arena& arena, Numeric left, Numeric right);
Numeric multiply(Arena& arena, Numeric left, Numeric right);
Numeric divide(Arena& arena, Numeric left, Numeric right);
Numeric divide_truncating(Arena& arena, Numeric left, Numeric right);
Numeric modulo(Arena& arena, Numeric left, Numeric right);
Numeric negate(Arena& arena, Numeric value);
// A negative `scale` rounds before the point, and the result's scale is then 0.
Numeric rescale(Arena& arena, Numeric value, int32_t scale, Rounding rounding = Rounding::HalfAwayFromZero);
// Without trailing fractional zeros.
Numeric trim_scale(Arena& arena, Numeric value);
Numeric fit(Arena& arena, Numeric value, Type type);
// The scale that divide() gives the quotient of two finite values.
int32_t quotient_scale(Numeric left, Numeric right);

int compare(Numeric left, Numeric right);
uint64_t hash(Numeric value);
void append_key(Numeric value, std::string& out);

Numeric parse(Arena& arena, std::string_view text);
void append_text(Numeric value, std::string& out);
Numeric read_binary(Arena& arena, BigEndianReader& in);
void append_binary(Numeric value, std::string& out);
// The decimal digits of a finite value's coefficient, without a sign.
std::string coefficient_digits(Numeric value);

// Keeps `digits` significant digits.
Numeric of_double(Arena& arena, double value, int digits);
// The nearest float or double. Throws 22003 if there is none.
template <class Float>
Float to_float(Numeric value);
// Rounds; empty if the value is not finite or out of range.
std::optional<int64_t> to_integer(Numeric value);

}  // namespace numeric
}  // namespace firn
