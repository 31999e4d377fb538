#include <algorithm>

#include "common/types/numeric/big_decimal.hpp"

namespace firn::numeric {
namespace {

// The coefficient times 10^shift, if that has at most 37 digits, which leaves room for a sum in 128 bits.
std::optional<Int128> shifted_coefficient(Numeric value, int32_t shift) {
  if (value.is_small() && shift <= max_decimal_digits) return value.small_coefficient() * powers_of_ten[shift];
  if (value.is_small() || !value.is_finite() || shift >= max_wide_digits) return {};
  const std::string_view bytes = value.magnitude_bytes();
  Int128 magnitude = 0;
  if (bytes.size() > sizeof magnitude) return {};
  std::memcpy(&magnitude, bytes.data(), bytes.size());
  if (magnitude < 0 || magnitude >= powers_of_ten[max_wide_digits - 1 - shift]) return {};
  return magnitude * powers_of_ten[shift] * value.sign();
}

// Two values at their common scale.
struct Aligned {
  Int128 left;
  Int128 right;
  int32_t scale;
};

std::optional<Aligned> align_small(Numeric left, Numeric right) {
  const int32_t scale = std::max(left.scale(), right.scale());
  const std::optional<Int128> a = shifted_coefficient(left, scale - left.scale());
  const std::optional<Int128> b = shifted_coefficient(right, scale - right.scale());
  return a && b ? std::optional(Aligned{*a, *b, scale}) : std::nullopt;
}

template <class Integer>
Integer divide_small(Integer dividend, Integer divisor, Rounding rounding) {
  const Integer quotient = dividend / divisor;
  const Integer remainder = dividend - quotient * divisor;
  if (remainder == 0 || rounding == Rounding::TowardZero) return quotient;
  const int direction = (remainder < 0) == (divisor < 0) ? 1 : -1;
  if (rounding == Rounding::Floor) return quotient + std::min(direction, 0);
  if (rounding == Rounding::Ceiling) return quotient + std::max(direction, 0);
  const bool at_least_half = (remainder < 0 ? -remainder : remainder) * 2 >= (divisor < 0 ? -divisor : divisor);
  return at_least_half ? quotient + direction : quotient;
}

void check_divisor(Numeric divisor) {
  if (divisor.sign() == 0) throw SqlError(SqlState::DivisionByZero, "division by zero");
}

// Empty if both operands are finite.
std::optional<Numeric> special_quotient(Numeric left, Numeric right) {
  if (left.is_nan() || right.is_nan()) return Numeric::nan();
  check_divisor(right);
  if (left.is_infinite()) return right.is_infinite() ? Numeric::nan() : Numeric::infinity(left.sign() * right.sign());
  if (right.is_infinite()) return Numeric::of(0);
  return {};
}

Numeric divide_finite(Arena& arena, Numeric left, Numeric right, int32_t scale, Rounding rounding) {
  const int32_t shift = scale + right.scale() - left.scale();
  if (left.is_small() && right.is_small() && shift >= 0 && shift <= max_wide_digits) {
    const Int128 coefficient = left.small_coefficient();
    if ((coefficient < 0 ? -coefficient : coefficient) < powers_of_ten[max_wide_digits - shift]) {
      const auto quotient =
          divide_small<Int128>(coefficient * powers_of_ten[shift], right.small_coefficient(), rounding);
      return Numeric::of_wide(arena, quotient, scale);
    }
  }
  return BigDecimal::unpack(left).divided_by(BigDecimal::unpack(right), scale, rounding).pack(arena);
}

bool has_at_most_digits(Numeric value, int32_t digits) {
  if (!value.is_small()) return BigDecimal::unpack(value).digits() <= digits;
  const Int128 limit = powers_of_ten[std::clamp(digits, 0, max_wide_digits)];
  return value.small_coefficient() < limit && value.small_coefficient() > -limit;
}

}  // namespace

Numeric add(Arena& arena, Numeric left, Numeric right) {
  if (const auto small = align_small(left, right)) {
    return Numeric::of_wide(arena, small->left + small->right, small->scale);
  }
  if (!left.is_finite()) return right.is_finite() || left.kind() == right.kind() ? left : Numeric::nan();
  if (!right.is_finite()) return right;
  const int32_t scale = std::max(left.scale(), right.scale());
  BigDecimal sum = BigDecimal::unpack(left).rescaled(scale);
  sum.coefficient += BigDecimal::unpack(right).rescaled(scale).coefficient;
  return sum.pack(arena);
}

Numeric subtract(Arena& arena, Numeric left, Numeric right) { return add(arena, left, negate(arena, right)); }

Numeric negate(Arena& arena, Numeric value) {
  if (value.is_small()) return Numeric::of_wide(arena, -Int128{value.small_coefficient()}, value.scale());
  if (!value.is_finite()) return value.is_nan() ? value : Numeric::infinity(-value.sign());
  return BigDecimal{-BigDecimal::unpack(value).coefficient, value.scale()}.pack(arena);
}

Numeric multiply(Arena& arena, Numeric left, Numeric right) {
  const int32_t scale = left.scale() + right.scale();
  if (left.is_small() && right.is_small() && scale <= Numeric::max_scale) {
    return Numeric::of_wide(arena, Int128{left.small_coefficient()} * right.small_coefficient(), scale);
  }
  if (!left.is_finite() || !right.is_finite()) {
    const int sign = left.sign() * right.sign();
    return left.is_nan() || right.is_nan() || sign == 0 ? Numeric::nan() : Numeric::infinity(sign);
  }
  const BigDecimal product{BigDecimal::unpack(left).coefficient * BigDecimal::unpack(right).coefficient, scale};
  return product.rescaled(std::min(scale, Numeric::max_scale)).pack(arena);
}

int32_t quotient_scale(Numeric left, Numeric right) {
  const LeadingGroup dividend = leading_group(left);
  const LeadingGroup divisor = leading_group(right);
  const int32_t weight = dividend.weight - divisor.weight - (dividend.value <= divisor.value ? 1 : 0);
  return std::min(std::max({Numeric::min_result_digits - 4 * weight, left.scale(), right.scale()}),
                  Numeric::max_result_scale);
}

Numeric divide(Arena& arena, Numeric left, Numeric right) {
  if (const auto special = special_quotient(left, right)) return *special;
  return divide_finite(arena, left, right, quotient_scale(left, right), Rounding::HalfAwayFromZero);
}

Numeric divide_truncating(Arena& arena, Numeric left, Numeric right) {
  if (const auto special = special_quotient(left, right)) return *special;
  return divide_finite(arena, left, right, 0, Rounding::TowardZero);
}

Numeric modulo(Arena& arena, Numeric left, Numeric right) {
  if (left.is_nan() || right.is_nan()) return Numeric::nan();
  check_divisor(right);
  if (left.is_infinite()) return Numeric::nan();
  if (right.is_infinite()) return left;
  if (const auto small = align_small(left, right)) {
    return Numeric::of_wide(arena, small->left % small->right, small->scale);
  }
  const int32_t scale = std::max(left.scale(), right.scale());
  BigDecimal remainder = BigDecimal::unpack(left).rescaled(scale);
  remainder.coefficient %= BigDecimal::unpack(right).rescaled(scale).coefficient;
  return remainder.pack(arena);
}

Numeric rescale(Arena& arena, Numeric value, int32_t scale, Rounding rounding) {
  if (!value.is_finite() || scale == value.scale()) return value;
  // Rounding at the lowest scale here can still carry into a digit that overflows; below it everything is zero.
  scale = std::clamp(scale, -Numeric::max_integer_digits - 1, Numeric::max_scale);
  const int32_t shift = scale - value.scale();
  if (value.is_small() && scale >= 0 && std::abs(shift) <= max_decimal_digits) {
    if (shift >= 0) return Numeric::of_wide(arena, value.small_coefficient() * powers_of_ten[shift], scale);
    const auto divisor = static_cast<int64_t>(powers_of_ten[-shift]);
    return Numeric::of(divide_small(value.small_coefficient(), divisor, rounding), scale);
  }
  const BigDecimal rounded = BigDecimal::unpack(value).rescaled(scale, rounding);
  return rounded.coefficient == 0 ? Numeric::of(0, std::max(scale, 0)) : rounded.pack(arena);
}

Numeric trim_scale(Arena& arena, Numeric value) {
  if (!value.is_small()) return value.is_finite() ? BigDecimal::unpack(value).trimmed().pack(arena) : value;
  int64_t coefficient = value.small_coefficient();
  int32_t scale = value.scale();
  for (; scale > 0 && coefficient % 10 == 0; --scale) coefficient /= 10;
  return Numeric::of(coefficient, scale);
}

Numeric fit(Arena& arena, Numeric value, Type type) {
  if (!value.is_small() && value.is_nan()) return Numeric::nan();
  const int32_t integer_digits = type.precision() - type.scale();
  if (value.is_finite()) {
    const Numeric rounded = rescale(arena, value, type.scale());
    if (has_at_most_digits(rounded, integer_digits + rounded.scale())) return rounded;
  }
  const std::string limit = integer_digits == 0 ? "1" : fmt::format("10^{}", integer_digits);
  throw SqlError(SqlState::NumericValueOutOfRange, "numeric field overflow")
      .detail(
          "A field with precision {}, scale {} {}.", type.precision(), type.scale(),
          value.is_finite() ? "must round to an absolute value less than " + limit : "cannot hold an infinite value");
}

std::optional<int64_t> to_integer(Numeric value) {
  Arena arena;
  const Numeric rounded = rescale(arena, value, 0);
  if (!rounded.is_small()) return {};
  return rounded.small_coefficient();
}

}  // namespace firn::numeric
