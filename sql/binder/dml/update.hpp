// UPDATE and DELETE. Both leave the ranges in the scope that RETURNING sees.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

OperatorPtr bind_update(Scope& scope, const PgQuery__UpdateStmt& statement);
OperatorPtr bind_delete(Scope& scope, const PgQuery__DeleteStmt& statement);

// Applies a SET list to the rows of the scope's first range, which from then on stands for the rows as stored.
OperatorPtr make_update(Scope& scope, OperatorPtr plan, ColumnId row_id, Nodes items);

}  // namespace firn::sql::binding
