// Turns literals into constants, and keeps Constant::literal_offset true while their types change.
#pragma once

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

ExprPtr make_null(Type type);
ExprPtr make_text(std::string_view text);

// A quoted literal or NULL has type Unknown.
ExprPtr bind_literal(State& state, const PgQuery__AConst& literal);
// A constant of type.id, still to be fitted to the modifier, if `expr` is an untyped literal or a number that only
// widens. Else null.
ExprPtr convert_literal(State& state, const Expr& expr, Type type);

}  // namespace firn::sql::binding
