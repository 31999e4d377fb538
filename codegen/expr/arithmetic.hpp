// Inline arithmetic. Numerics are computed as 64-bit coefficients, with no slow path where their digits are bounded.
#pragma once

#include "codegen/expr/calls.hpp"

namespace firn::codegen {

// Nothing if there is no inline form for these types. Leaves the result's NULL flag to the caller.
std::optional<Attempt> attempt_arithmetic(Builder& b, sql::Intrinsic intrinsic, std::span<const SqlValue> arguments,
                                          TypeId result);

// Two numerics as coefficients of one scale.
struct AlignedNumerics {
  SqlValue left;
  SqlValue right;
  Word failed;
};
AlignedNumerics align_numerics(const SqlValue& left, const SqlValue& right);
// Whether they are in the values' order even where the alignment has failed: a NaN is, unless it was rescaled.
bool compare_as_coefficients(const SqlValue& left, const SqlValue& right, const AlignedNumerics& aligned);

// Rounds a numeric to a type of Physical::Decimal.
Attempt attempt_decimal(const SqlValue& value, Type type);

Word is_small_numeric(const SqlValue& value);
bool is_integer(TypeId type);

}  // namespace firn::codegen
