#include "sql/functions/numbers/checks.hpp"

#include "common/types/type_info.hpp"

namespace firn::sql {

void throw_out_of_range(TypeId type) {
  throw SqlError(SqlState::NumericValueOutOfRange, "{} out of range", type_info(type).sql_name);
}

void throw_division_by_zero() { throw SqlError(SqlState::DivisionByZero, "division by zero"); }
void throw_float_overflow() { throw SqlError(SqlState::NumericValueOutOfRange, "value out of range: overflow"); }
void throw_float_underflow() { throw SqlError(SqlState::NumericValueOutOfRange, "value out of range: underflow"); }

int64_t round_to_integer(Numeric value, TypeId type) {
  if (const std::optional<int64_t> integer = numeric::to_integer(value)) return *integer;
  if (value.is_finite()) throw_out_of_range(type);
  throw SqlError(SqlState::FeatureNotSupported, "cannot convert {} to {}", value.is_nan() ? "NaN" : "infinity",
                 type_info(type).sql_name);
}

void check_logarithm(int sign) {
  if (sign > 0) return;
  throw SqlError(SqlState::InvalidArgumentForLog, "cannot take logarithm of {}",
                 sign == 0 ? "zero" : "a negative number");
}

void check_square_root(int sign) {
  if (sign < 0)
    throw SqlError(SqlState::InvalidArgumentForPowerFunction, "cannot take square root of a negative number");
}

void check_power(int base_sign, int exponent_sign, bool exponent_is_integer) {
  constexpr SqlState state = SqlState::InvalidArgumentForPowerFunction;
  if (base_sign == 0 && exponent_sign < 0) throw SqlError(state, "zero raised to a negative power is undefined");
  if (base_sign < 0 && !exponent_is_integer) {
    throw SqlError(state, "a negative number raised to a non-integer power yields a complex result");
  }
}

void check_buckets(int32_t count, bool any_nan, bool bounds_are_finite, bool bounds_are_equal) {
  constexpr SqlState state = SqlState::InvalidArgumentForWidthBucketFunction;
  if (count <= 0) throw SqlError(state, "count must be greater than zero");
  if (any_nan) throw SqlError(state, "operand, lower bound, and upper bound cannot be NaN");
  if (!bounds_are_finite) throw SqlError(state, "lower and upper bounds must be finite");
  if (bounds_are_equal) throw SqlError(state, "lower bound cannot equal upper bound");
}

}  // namespace firn::sql
