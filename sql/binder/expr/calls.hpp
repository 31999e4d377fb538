// Function calls as they are written, whether they turn out to be scalar, set-returning, aggregate or window calls.
#pragma once

#include "sql/binder/scope.hpp"
#include "sql/binder/types/callee.hpp"

namespace firn::sql::binding {

CallSite bind_call_site(Scope& scope, const PgQuery__FuncCall& call);
bool returns_set(const Callee& callee);
// Throws 42809 if the call has DISTINCT, FILTER or the like although it is to no aggregate.
void refuse_aggregate_syntax(const PgQuery__FuncCall& call);
// What a call such as `float8(x)` means if there is no such function; null if the name is no type either.
ExprPtr try_function_style_cast(State& state, const CallSite& site);

ExprPtr bind_function_call(Scope& scope, const PgQuery__FuncCall& call);
// CURRENT_DATE and the other calls without parentheses.
ExprPtr bind_value_function(State& state, const PgQuery__SQLValueFunction& call);
std::string_view value_function_label(const PgQuery__SQLValueFunction& call);

}  // namespace firn::sql::binding
