// UPDATE and DELETE. Both leave the ranges in the scope that RETURNING sees.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

OperatorPtr bind_update(Scope& scope, const PgQuery__UpdateStmt& statement);
OperatorPtr bind_delete(Scope& scope, const PgQuery__DeleteStmt& statement);

}  // namespace firn::sql::binding
