// Decorrelates any subquery, after Neumann and Kemper's "Unnesting Arbitrary Queries": it is evaluated once, for the
// whole domain of distinct values that it takes from the outer rows, and then joined back to them.
#pragma once

#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

// Whether this is possible and saves work over running `plan` for each row of `outer`.
bool can_join_by_domain(const Operator& outer, const Operator& plan, const ColumnTable& columns);

// Gives the rows of `join`, whose right input refers to its left one. The left rows are spooled, as they are needed
// both for the domain and for the join.
OperatorPtr join_by_domain(OperatorPtr join, ColumnTable& columns);

}  // namespace firn::sql
