// INSERT, UPDATE, DELETE and MERGE, and what they have in common.
#pragma once

#include <span>
#include <vector>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// The targets are those of RETURNING. `parent` is null at the top.
Relation bind_modification(State& state, Scope* parent, const Node& node);

ExprPtr bind_default(State& state, const ColumnDef& column);
// A check or a generated column, reading `row`.
ExprPtr bind_row_expression(State& state, const TableDef& table, std::span<const ColumnId> row, const Clause& clause,
                            std::string_view sql);
void add_row_range(Scope& scope, const TableDef& table, std::span<const ColumnId> row);

// Binds the table's checks and hidden columns over `stored`, but not those that `changes`, if given, leave as they are.
Modification make_modification(State& state, const TableRef& table, std::vector<ColumnId> stored,
                               const std::vector<Assignment>* changes = nullptr);
Relation bind_returning(Scope& scope, OperatorPtr plan, Nodes items);

}  // namespace firn::sql::binding
