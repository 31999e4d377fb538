// A sum of numerics shows as many decimals as its longest term, so it can only be subtracted from if all terms have
// the same number.
#pragma once

#include "sql/plan/operator.hpp"

namespace firn::engine::reuse {

// The scale of all finite values of a numeric expression over `input`, if it is known to be always the same.
std::optional<int32_t> fixed_scale(const sql::Expr& expr, const sql::Operator& input);

}  // namespace firn::engine::reuse
