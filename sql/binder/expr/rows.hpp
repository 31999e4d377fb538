// Comparisons of row constructors, which become comparisons of their fields. A single value is a row of one field.
#pragma once

#include <vector>

#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

using Row = std::vector<ExprPtr>;

Row bind_row(Scope& scope, const Node* node);
Row share_row(SharedOperands& shared, Row row);
// The operator has to yield a boolean, and has to be a comparison if there are several fields.
ExprPtr compare_rows(State& state, std::string_view symbol, const Row& first, const Row& second);
ExprPtr rows_are_distinct(State& state, const Row& first, const Row& second, bool negated);

}  // namespace firn::sql::binding
