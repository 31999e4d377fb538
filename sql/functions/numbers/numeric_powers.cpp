// Roots, powers and logarithms of numerics. MPFR supplies the digits; how many are kept follows PostgreSQL, which aims
// at 16 significant ones from an estimate of the result's size.
#include <cstdint>

#include <mpfr.h>

#include "common/types/numeric/big_decimal.hpp"
#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using numeric::BigDecimal;

constexpr double log10_of_e = 0.434294481903252;
// PostgreSQL computes e^x only below this magnitude of x.
constexpr double max_natural_exponent = 6000;

// MPFR keeps its constants for each thread, and does not free them when that ends.
struct ConstantCache {
  ~ConstantCache() { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }
};

class BigFloat {
 public:
  // Precise to `digits`, and to enough more that rounding errors stay out of them.
  BigFloat(Numeric value, int64_t digits) {
    constexpr int guard_digits = 30;
    thread_local const ConstantCache cache;
    const BigDecimal decimal = BigDecimal::unpack(value);
    mpfr_init2(number_, (std::max<int64_t>(digits, 0) + decimal.digits() + guard_digits) * 10 / 3);
    mpfr_set_z(number_, decimal.coefficient.get_mpz_t(), MPFR_RNDN);
    mpfr_div_z(number_, number_, numeric::big_power_of_ten(decimal.scale).get_mpz_t(), MPFR_RNDN);
  }
  BigFloat(const BigFloat&) = delete;
  BigFloat& operator=(const BigFloat&) = delete;
  ~BigFloat() { mpfr_clear(number_); }

  BigFloat& apply(int (*function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t)) {
    function(number_, number_, MPFR_RNDN);
    return *this;
  }
  BigFloat& apply(int (*function)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t), const BigFloat& other) {
    function(number_, number_, other.number_, MPFR_RNDN);
    return *this;
  }
  double to_double() const { return mpfr_get_d(number_, MPFR_RNDN); }
  Numeric to_numeric(Arena& arena, int32_t scale) {
    BigDecimal result{0, scale};
    mpfr_mul_z(number_, number_, numeric::big_power_of_ten(scale).get_mpz_t(), MPFR_RNDN);
    mpfr_round(number_, number_);
    mpfr_get_z(result.coefficient.get_mpz_t(), number_, MPFR_RNDN);
    return result.pack(arena);
  }

 private:
  mpfr_t number_;
};

// For a result near 10^exponent.
int32_t result_scale(int32_t exponent, int32_t operand_scale) {
  return std::min(std::max(Numeric::min_result_digits - exponent, operand_scale), Numeric::max_result_scale);
}

Numeric square_root(Arena& arena, Numeric value) {
  check_square_root(value.sign());
  if (!value.is_finite()) return value;
  const int32_t scale = result_scale(2 * numeric::leading_group(value).weight + 1, value.scale());
  return BigDecimal::unpack(value).square_root(scale).pack(arena);
}

Numeric exponential(Arena& arena, Numeric value) {
  if (!value.is_finite()) return value.sign() < 0 ? Numeric::of(0) : value;
  const double estimate = BigFloat(value, 0).to_double();
  if (estimate >= max_natural_exponent) throw numeric::overflow_error();
  if (estimate <= -max_natural_exponent) return Numeric::of(0, Numeric::max_result_scale);
  const auto exponent = static_cast<int32_t>(estimate * log10_of_e);
  const int32_t scale = result_scale(exponent, value.scale());
  return BigFloat(value, exponent + scale).apply(mpfr_exp).to_numeric(arena, scale);
}

// Roughly the decimal exponent of ln(value). Near 1 the logarithm is about value - 1.
int32_t logarithm_exponent(Arena& arena, Numeric value) {
  if (numeric::compare(value, Numeric::of(9, 1)) < 0 || numeric::compare(value, Numeric::of(11, 1)) > 0) {
    return static_cast<int32_t>(std::log10(std::abs(BigFloat(value, 0).apply(mpfr_log).to_double())));
  }
  const BigDecimal distance = BigDecimal::unpack(numeric::subtract(arena, value, Numeric::of(1)));
  return distance.coefficient == 0 ? 0 : distance.digits() - distance.scale - 1;
}

Numeric natural_logarithm(Arena& arena, Numeric value) {
  check_logarithm(value.sign());
  if (!value.is_finite()) return value;
  const int32_t scale = result_scale(logarithm_exponent(arena, value), value.scale());
  return BigFloat(value, scale).apply(mpfr_log).to_numeric(arena, scale);
}

Numeric logarithm(Arena& arena, Numeric base, Numeric value) {
  if (base.is_nan() || value.is_nan()) return Numeric::nan();
  check_logarithm(std::min(base.sign(), value.sign()));
  if (base.is_infinite()) return value.is_infinite() ? Numeric::nan() : Numeric::of(0);
  if (value.is_infinite()) return value;
  if (numeric::compare(base, Numeric::of(1)) == 0) throw_division_by_zero();
  const int32_t exponent = logarithm_exponent(arena, value) - logarithm_exponent(arena, base);
  const int32_t scale = result_scale(exponent, std::max(base.scale(), value.scale()));
  return BigFloat(value, exponent + scale)
      .apply(mpfr_log)
      .apply(mpfr_div, BigFloat(base, exponent + scale).apply(mpfr_log))
      .to_numeric(arena, scale);
}

Numeric common_logarithm(Arena& arena, Numeric value) { return logarithm(arena, Numeric::of(10), value); }

// Neither is NaN, and at least one is infinite.
Numeric infinite_power(Arena& arena, Numeric base, Numeric exponent) {
  const int size = numeric::compare(base.sign() < 0 ? numeric::negate(arena, base) : base, Numeric::of(1));
  if (size == 0 || exponent.sign() == 0) return Numeric::of(1);
  if ((size > 0) != (exponent.sign() > 0)) return Numeric::of(0);
  const bool is_odd = exponent.is_finite() && numeric::modulo(arena, exponent, Numeric::of(2)).sign() != 0;
  return Numeric::infinity(base.sign() < 0 && is_odd ? -1 : 1);
}

// ln(|base|^exponent), for a base other than zero.
double estimate_logarithm(Numeric base, Numeric exponent) {
  return BigFloat(base, 0).apply(mpfr_abs).apply(mpfr_log).apply(mpfr_mul, BigFloat(exponent, 0)).to_double();
}

Numeric rounded_power(Arena& arena, Numeric base, Numeric exponent, double decimal_exponent, int32_t scale) {
  if (decimal_exponent > Numeric::max_integer_digits) throw numeric::overflow_error();
  if (decimal_exponent < -scale - 1) return Numeric::of(0, scale);
  const int64_t digits = static_cast<int64_t>(decimal_exponent) + scale + BigDecimal::unpack(exponent).digits();
  return BigFloat(base, digits).apply(mpfr_pow, BigFloat(exponent, digits)).to_numeric(arena, scale);
}

Numeric integer_power(Arena& arena, Numeric base, int64_t exponent) {
  // Small powers are computed exactly, since they can fall just halfway between two results.
  constexpr int64_t max_exact_digits = 10'000;
  const int32_t scale = result_scale(0, base.scale());
  BigDecimal power = BigDecimal::unpack(base);
  if (base.sign() != 0 && std::abs(exponent) * std::max(power.digits(), power.scale) > max_exact_digits) {
    return rounded_power(arena, base, Numeric::of(exponent),
                         estimate_logarithm(base, Numeric::of(exponent)) * log10_of_e, scale);
  }
  mpz_pow_ui(power.coefficient.get_mpz_t(), power.coefficient.get_mpz_t(), std::abs(exponent));
  power.scale = base.sign() == 0 ? 0 : static_cast<int32_t>(power.scale * std::abs(exponent));
  if (exponent >= 0) return power.rescaled(scale).pack(arena);
  return BigDecimal{1}.divided_by(power, scale, numeric::Rounding::HalfAwayFromZero).pack(arena);
}

Numeric power(Arena& arena, Numeric base, Numeric exponent) {
  if (base.is_nan() || exponent.is_nan()) {
    return exponent.sign() == 0 || numeric::compare(base, Numeric::of(1)) == 0 ? Numeric::of(1) : Numeric::nan();
  }
  const Numeric trimmed = numeric::trim_scale(arena, exponent);
  check_power(base.sign(), exponent.sign(), trimmed.scale() == 0);
  if (base.is_infinite() || exponent.is_infinite()) return infinite_power(arena, base, exponent);
  if (trimmed.scale() == 0 && trimmed.is_small() && std::in_range<int32_t>(trimmed.small_coefficient())) {
    return integer_power(arena, base, trimmed.small_coefficient());
  }
  if (base.sign() == 0) return Numeric::of(0, Numeric::min_result_digits);
  const double estimate = estimate_logarithm(base, exponent);
  if (estimate >= max_natural_exponent) throw numeric::overflow_error();
  if (estimate <= -max_natural_exponent) return Numeric::of(0, Numeric::max_result_scale);
  const int32_t scale =
      result_scale(static_cast<int32_t>(estimate * log10_of_e), std::max(base.scale(), exponent.scale()));
  return rounded_power(arena, base, exponent, estimate * log10_of_e, scale);
}

}  // namespace

void add_numeric_powers(Registry& registry) {
  registry.add<square_root>("sqrt");
  registry.add<exponential>("exp");
  registry.add<natural_logarithm>("ln");
  registry.add<logarithm>("log");
  registry.add<common_logarithm>("log").alias("log10");
  registry.add<power>("power").alias("pow").alias("^");
}

}  // namespace firn::sql
