// Calls with OVER: resolves the window that they name or define, and its frame.
#pragma once

#include <functional>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

ExprPtr bind_window_call(Scope& scope, const PgQuery__FuncCall& call);
// Makes the definitions of a WINDOW clause available to calls.
void declare_windows(Scope& scope, Nodes definitions);

// Visits the expressions that the call has.
void for_each_expr(WindowCall& call, const std::function<void(ExprPtr&)>& visit);
// Whether both sort their input in the same way.
bool same_window(const WindowCall& left, const WindowCall& right);

}  // namespace firn::sql::binding
