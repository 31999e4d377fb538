// INSERT. Defaults and generated columns are computed below the Insert operator, which gets whole rows.
#pragma once

#include "sql/binder/dml/change_target.hpp"

namespace firn::sql::binding {

// Leaves a range of the stored rows in the scope, for RETURNING.
OperatorPtr bind_insert(Scope& scope, const PgQuery__InsertStmt& statement);
// The INSERT action of a MERGE, for each row of `input`.
OperatorPtr bind_merge_insert(Scope& scope, const TableRef& table, const PgQuery__MergeWhenClause& when,
                              OperatorPtr input);
// Inserts the targets of `source` at `positions`. Any column but a generated one may be given.
OperatorPtr make_insert(Scope& scope, const ChangeTarget& target, std::span<const ColumnPosition> positions,
                        Relation source);

}  // namespace firn::sql::binding
