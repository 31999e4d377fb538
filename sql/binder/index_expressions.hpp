// Binds the expressions and predicates of a table's indexes.
#pragma once

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

// The keys, those on plain columns too, and the predicate, reading `row`.
IndexExpressions::OfIndex bind_index(State& state, const TableDef& table, const IndexDef& index,
                                     std::span<const ColumnId> row);
// For Scan::index_expressions.
std::shared_ptr<const IndexExpressions> bind_index_expressions(State& state, const TableDef& table);
// What each hidden column holds when the others hold `row`.
std::vector<Assignment> bind_hidden_columns(State& state, const TableDef& table, std::span<const ColumnId> row);

}  // namespace firn::sql::binding
