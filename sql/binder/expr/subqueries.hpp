// Subqueries in expressions. Each becomes a Subquery node; turning them into joins is the optimizer's work.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

ExprPtr bind_subquery(Scope& scope, const PgQuery__SubLink& link);
// `(a, b) = (SELECT ...)`.
ExprPtr bind_row_subquery(Scope& scope, std::string_view symbol, const Node* row, const PgQuery__SubLink& link);
// One column of a subquery that has to have `width` of them and at most one row.
ExprPtr bind_subquery_column(Scope& scope, const PgQuery__SubLink& link, size_t index, size_t width);

// The plan reads the columns in Scope::uses from `first_use` on.
ExprPtr make_subquery(Scope& scope, Subquery::Kind kind, OperatorPtr plan, ExprPtr result, size_t first_use);
// Whether `test` holds for any, or for all, rows.
ExprPtr make_quantified(Scope& scope, OperatorPtr plan, ExprPtr test, bool all, size_t first_use);

}  // namespace firn::sql::binding
