// The working form of a finite numeric that is too large for machine integers. Only numeric's own slow paths use it.
#pragma once

#include <array>

#include <gmpxx.h>

#include "common/error.hpp"
#include "common/types/numeric/numeric.hpp"

namespace firn::numeric {

// The value is coefficient / 10^scale. The scale may be negative or beyond numeric's limit until pack().
struct BigDecimal {
  mpz_class coefficient;
  int32_t scale = 0;

  static BigDecimal unpack(Numeric value);
  // Throws 22003 if numeric cannot hold the value.
  Numeric pack(Arena& arena) const;

  // Of the coefficient; 0 for zero.
  int32_t digits() const;
  BigDecimal rescaled(int32_t new_scale, Rounding rounding = Rounding::HalfAwayFromZero) const;
  BigDecimal divided_by(const BigDecimal& divisor, int32_t result_scale, Rounding rounding) const;
  BigDecimal square_root(int32_t result_scale) const;
  // Without trailing fractional zeros.
  BigDecimal trimmed() const;
};

mpz_class big_power_of_ten(int32_t exponent);
SqlError overflow_error();

inline constexpr int32_t max_wide_digits = 38;
inline constexpr auto powers_of_ten = [] {
  std::array<Int128, max_wide_digits + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

// PostgreSQL keeps numerics in groups of four digits, and derives result scales from the first group.
struct LeadingGroup {
  int32_t weight = 0;  // The group counts units of 10000^weight.
  int32_t value = 0;
};
LeadingGroup leading_group(Numeric value);

}  // namespace firn::numeric
