// Operators, and the predicates that are written like them: IN, BETWEEN, LIKE, IS, AND, OR and NOT.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// The symbol of `OPERATOR(pg_catalog.+)` or of a plain `+`.
std::string_view operator_symbol(const State& state, Nodes name);

ExprPtr bind_operator(Scope& scope, const PgQuery__AExpr& expr);
ExprPtr bind_connective(Scope& scope, const PgQuery__BoolExpr& expr);
ExprPtr bind_null_test(Scope& scope, const PgQuery__NullTest& test);
ExprPtr bind_boolean_test(Scope& scope, const PgQuery__BooleanTest& test);

}  // namespace firn::sql::binding
