// Calls of aggregates and of GROUPING(). Each belongs to the innermost query whose columns it reads, which need not be
// the one that it is written in.
#pragma once

#include "sql/binder/scope.hpp"
#include "sql/binder/types/callee.hpp"

namespace firn::sql::binding {

ExprPtr bind_aggregate_call(Scope& scope, const PgQuery__FuncCall& call);
ExprPtr bind_grouping_call(Scope& scope, const PgQuery__GroupingFunc& call);
bool is_ordered_set_aggregate(std::string_view name);
// Checks the use of `*` and the types of the arguments, for aggregates with or without OVER.
void check_aggregate(const Callee& callee, const PgQuery__FuncCall& call);

// The direction of a key of ORDER BY, whose expression the caller has bound.
OrderTerm make_order_term(State& state, const PgQuery__SortBy& item, ExprPtr expr);
std::vector<OrderTerm> bind_order_terms(Scope& scope, Nodes items);
bool equivalent(const std::vector<OrderTerm>& left, const std::vector<OrderTerm>& right);

}  // namespace firn::sql::binding
