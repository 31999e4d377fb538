// MERGE. The source is joined to the target once, each row is given the number of the WHEN clause that applies to it,
// and the result is spooled. Each clause then is an Insert, Update or Delete of its rows of the spool.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// Yields a row without columns for each changed row.
OperatorPtr bind_merge(Scope& scope, const PgQuery__MergeStmt& statement);

}  // namespace firn::sql::binding
