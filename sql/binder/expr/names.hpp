// Resolves names in expressions to columns of this or an enclosing query, to a routine's variables, or to parameters.
#pragma once

#include <vector>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

ExprPtr bind_name(Scope& scope, const PgQuery__ColumnRef& reference);
ExprPtr bind_parameter(State& state, int32_t number);

// Whether the node is `*`, `name.*` or `(row).*`.
bool is_star(const Node* node);
std::vector<Target> expand_star(Scope& scope, const Node* node);
// Binds a list in which a star stands for its columns.
std::vector<ExprPtr> bind_expanding(Scope& scope, Nodes nodes);
// `(range).field`; null if `row` names no range and no record variable.
ExprPtr bind_field_of(Scope& scope, const PgQuery__ColumnRef& row, std::string_view field);

// Whether an unqualified name is a column of this very level.
bool names_input_column(const Scope& scope, std::string_view name);

}  // namespace firn::sql::binding
