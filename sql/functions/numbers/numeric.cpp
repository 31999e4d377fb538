// The exact functions on numerics.
#include "common/types/numeric/big_decimal.hpp"
#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using numeric::BigDecimal;
using numeric::Rounding;

Numeric identity(Numeric value) { return value; }
Numeric absolute(Arena& arena, Numeric value) { return value.sign() < 0 ? numeric::negate(arena, value) : value; }
Numeric sign(Numeric value) { return value.is_nan() ? value : Numeric::of(value.sign()); }

template <Rounding rounding>
Numeric round_to(Arena& arena, Numeric value, int32_t scale) {
  return numeric::rescale(arena, value, scale, rounding);
}

template <Rounding rounding>
Numeric round(Arena& arena, Numeric value) {
  return numeric::rescale(arena, value, 0, rounding);
}

std::optional<int32_t> scale(Numeric value) { return value.is_finite() ? std::optional(value.scale()) : std::nullopt; }
std::optional<int32_t> min_scale(Arena& arena, Numeric value) { return scale(numeric::trim_scale(arena, value)); }

template <void (*combine)(mpz_ptr, mpz_srcptr, mpz_srcptr)>
Numeric combine_coefficients(Arena& arena, Numeric left, Numeric right) {
  if (!left.is_finite() || !right.is_finite()) return Numeric::nan();
  BigDecimal result{0, std::max(left.scale(), right.scale())};
  combine(result.coefficient.get_mpz_t(), BigDecimal::unpack(left).rescaled(result.scale).coefficient.get_mpz_t(),
          BigDecimal::unpack(right).rescaled(result.scale).coefficient.get_mpz_t());
  return result.pack(arena);
}

Numeric factorial(Arena& arena, int64_t number) {
  // The last one within numeric's range.
  constexpr int64_t max_number = 32177;
  if (number < 0) throw SqlError(SqlState::NumericValueOutOfRange, "factorial of a negative number is undefined");
  if (number > max_number) throw numeric::overflow_error();
  return BigDecimal{mpz_class::factorial(number)}.pack(arena);
}

int32_t width_bucket(Arena& arena, Numeric value, Numeric first, Numeric last, int32_t count) {
  const int direction = numeric::compare(last, first) > 0 ? 1 : -1;
  check_buckets(count, value.is_nan() || first.is_nan() || last.is_nan(), first.is_finite() && last.is_finite(),
                numeric::compare(first, last) == 0);
  if (numeric::compare(value, first) * direction < 0) return 0;
  if (numeric::compare(value, last) * direction >= 0) return narrow<int32_t>(Int128{count} + 1);
  const Numeric scaled = numeric::multiply(arena, numeric::subtract(arena, value, first), Numeric::of(count));
  const Numeric before = numeric::divide_truncating(arena, scaled, numeric::subtract(arena, last, first));
  return static_cast<int32_t>(before.small_coefficient()) + 1;
}

void series_by(Rows<Numeric> rows, Arena& arena, Numeric start, Numeric stop, Numeric step) {
  if (!start.is_finite() || !stop.is_finite() || !step.is_finite()) {
    throw SqlError(SqlState::InvalidParameterValue, "start, stop and step of a series must be finite");
  }
  if (step.sign() == 0) throw SqlError(SqlState::InvalidParameterValue, "step size cannot equal zero");
  for (Numeric value = start; numeric::compare(value, stop) * step.sign() <= 0;
       value = numeric::add(arena, value, step)) {
    rows.emit(value);
    if (numeric::compare(value, stop) == 0) return;  // One more step might overflow.
  }
}

Numeric increment(Arena& arena, Numeric value) { return numeric::add(arena, value, Numeric::of(1)); }

void series(Rows<Numeric> rows, Arena& arena, Numeric start, Numeric stop) {
  series_by(rows, arena, start, stop, Numeric::of(1));
}

}  // namespace

void add_numeric_functions(Registry& registry) {
  registry.add<numeric::add>("+").intrinsic(Intrinsic::Add);
  registry.add<numeric::subtract>("-").intrinsic(Intrinsic::Subtract);
  registry.add<numeric::multiply>("*").intrinsic(Intrinsic::Multiply);
  registry.add<numeric::divide>("/").intrinsic(Intrinsic::Divide);
  registry.add<numeric::modulo>("%").intrinsic(Intrinsic::Modulo).alias("mod");
  registry.add<numeric::negate>("-").intrinsic(Intrinsic::Negate);
  registry.add<numeric::divide_truncating>("div");
  registry.add<identity>("+");
  registry.add<absolute>("@").alias("abs");
  registry.add<sign>("sign");
  registry.add<round<Rounding::HalfAwayFromZero>>("round");
  registry.add<round_to<Rounding::HalfAwayFromZero>>("round");
  registry.add<round<Rounding::TowardZero>>("trunc");
  registry.add<round_to<Rounding::TowardZero>>("trunc");
  registry.add<round<Rounding::Floor>>("floor");
  registry.add<round<Rounding::Ceiling>>("ceil").alias("ceiling");
  registry.add<scale>("scale");
  registry.add<min_scale>("min_scale");
  registry.add<numeric::trim_scale>("trim_scale");
  registry.add<combine_coefficients<mpz_gcd>>("gcd");
  registry.add<combine_coefficients<mpz_lcm>>("lcm");
  registry.add<increment>("numeric_inc");
  registry.add<factorial>("factorial");
  registry.add<width_bucket>("width_bucket");
  registry.add<series>("generate_series");
  registry.add<series_by>("generate_series");
}

}  // namespace firn::sql
