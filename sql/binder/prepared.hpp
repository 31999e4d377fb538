// EXECUTE as the query of CREATE TABLE AS or of EXPLAIN.
#pragma once

#include "sql/binder/binder.hpp"

namespace firn::sql {

// One expression for each parameter, cast to its type.
std::vector<ExprPtr> bind_execute_arguments(Binder& binder, const PgQuery__ExecuteStmt& execute,
                                            std::span<const Type> types);
// The prepared query, with the arguments in place of its parameters.
Query bind_prepared_query(Binder& binder, const PgQuery__ExecuteStmt& execute);

}  // namespace firn::sql
