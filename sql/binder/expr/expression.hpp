// Binds expressions. A result has type Unknown if it is an untyped literal or parameter.
#pragma once

#include <string>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// Within the scope's current clause.
ExprPtr bind_expression(Scope& scope, const Node* node);
std::vector<ExprPtr> bind_expressions(Scope& scope, Nodes nodes);
ExprPtr bind_expression(Scope& scope, const Clause& clause, const Node* node);
// A boolean, or null if the node is absent.
ExprPtr bind_condition(Scope& scope, const Clause& clause, const Node* node);
// For text from the catalog.
ExprPtr bind_stored_expression(Scope& scope, const Clause& clause, std::string_view sql);

// The name that a bound expression has as a result column.
std::string label_of(const Scope& scope, const Node* node);

}  // namespace firn::sql::binding
