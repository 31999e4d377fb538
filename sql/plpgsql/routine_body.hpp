// The way into plpgsql/, besides bind_routine() of sql/statement.hpp.
#pragma once

#include "sql/binder/bind_context.hpp"

namespace firn::sql {

// Throws the errors that CREATE FUNCTION reports: those that would fail every call.
void check_routine_body(const RoutineRef& definition, const BindContext& context);

}  // namespace firn::sql
