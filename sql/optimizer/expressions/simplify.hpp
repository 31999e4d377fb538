// Rewrites expressions into simpler ones with the same value, NULLs included.
#pragma once

#include "sql/plan/operator.hpp"

namespace firn::sql {

// Leaves the plans of subqueries alone.
ExprPtr simplify(const ExprPtr& expr, Environment& environment);
// Every expression of the tree, again without the plans of subqueries.
void simplify(Operator& tree, Environment& environment);

// `expr` with the definitions in place of their columns. Null if one that it uses cannot move, or if the result would
// be very large.
ExprPtr inline_definitions(ExprPtr expr, const std::vector<Definition>& definitions);

}  // namespace firn::sql
