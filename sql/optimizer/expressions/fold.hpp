// Computes what does not depend on a row, a parameter or the session.
#pragma once

#include "sql/plan/expr.hpp"

namespace firn::sql {

// Looks at this node alone. It stays as it is if computing it fails: the error belongs to the row that reaches it, and
// there may be none.
ExprPtr fold_constant(const ExprPtr& expr, Environment& environment);

// Whether two values stand in this relation, given the result of compare().
bool satisfies(Comparison comparison, int order);

}  // namespace firn::sql
