// The range checks of arithmetic, and its errors.
#pragma once

#include <cmath>

#include "sql/functions/signature.hpp"

namespace firn::sql {

[[noreturn]] void throw_out_of_range(TypeId type);
[[noreturn]] void throw_division_by_zero();
[[noreturn]] void throw_float_overflow();
[[noreturn]] void throw_float_underflow();

// Domain checks that floats and numerics share. Signs are -1, 0 or 1.
void check_logarithm(int sign);
void check_square_root(int sign);
void check_power(int base_sign, int exponent_sign, bool exponent_is_integer);
void check_buckets(int32_t count, bool any_nan, bool bounds_are_finite, bool bounds_are_equal);

template <class Integer>
Integer narrow(Int128 value) {
  if (value != static_cast<Integer>(value)) throw_out_of_range(SqlType<Integer>::id);
  return static_cast<Integer>(value);
}

// Rounds; `type` is the integer type that errors name.
int64_t round_to_integer(Numeric value, TypeId type);

template <class To>
To from_numeric(Numeric value) {
  if constexpr (std::is_integral_v<To>) {
    return narrow<To>(round_to_integer(value, SqlType<To>::id));
  } else {
    return numeric::to_float<To>(value);
  }
}

// An infinite or zero result is an error unless the operands account for it.
template <class Float>
Float checked_float(Float result, bool may_be_infinite, bool may_be_zero = true) {
  if (std::isinf(result) && !may_be_infinite) throw_float_overflow();
  if (result == 0 && !may_be_zero) throw_float_underflow();
  return result;
}

}  // namespace firn::sql
