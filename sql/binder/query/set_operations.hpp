// UNION, INTERSECT and EXCEPT. The last two count each row's occurrences on both sides with one Aggregate over a
// UnionAll.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// Adds an unnamed range with the result columns. If `recursive` is not null, the right term of a UNION may read it.
OperatorPtr bind_set_operation(Scope& scope, const PgQuery__SelectStmt& select, CommonTable* recursive);

}  // namespace firn::sql::binding
