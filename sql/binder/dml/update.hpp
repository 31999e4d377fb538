// UPDATE and DELETE. Both leave the ranges in the scope that RETURNING sees.
#pragma once

#include "sql/binder/dml/change_target.hpp"

namespace firn::sql::binding {

OperatorPtr bind_update(Scope& scope, const PgQuery__UpdateStmt& statement);
OperatorPtr bind_delete(Scope& scope, const PgQuery__DeleteStmt& statement);

// Applies a SET list to the table's rows `old`. The scope's first range from then on stands for the rows as stored.
OperatorPtr make_update(Scope& scope, const ChangeTarget& target, OperatorPtr plan, ColumnId row_id,
                        std::vector<ColumnId> old, Nodes items);

}  // namespace firn::sql::binding
