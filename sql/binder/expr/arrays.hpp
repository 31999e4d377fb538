// Array constructors, subscripts, and `op ANY (array)`.
#pragma once

#include <optional>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// `cast` is the array type that the constructor is cast to, which then decides the type of the elements.
ExprPtr bind_array(Scope& scope, const PgQuery__AArrayExpr& array, std::optional<Type> cast);
ExprPtr bind_indirection(Scope& scope, const PgQuery__AIndirection& expr);
ExprPtr bind_array_comparison(Scope& scope, const PgQuery__AExpr& expr, std::string_view symbol);
// What `column[1].field = value` and its like store, given what the column holds.
ExprPtr assign_element(Scope& scope, const ColumnDef& column, ExprPtr whole, Nodes steps, ExprPtr value);

}  // namespace firn::sql::binding
