// The way into plpgsql/, besides bind_routine() of sql/statement.hpp.
#pragma once

#include "sql/binder/bind_context.hpp"
#include "sql/binder/binder.hpp"

namespace firn::sql {

// Throws the errors that CREATE FUNCTION reports: those that would fail every call.
void check_routine_body(const RoutineRef& definition, const BindContext& context);

// Binds a trigger's WHEN over the OLD and NEW rows of a table or view, only to check it and to learn its type.
ExprPtr bind_trigger_condition(const Node& condition, const CatalogObject& relation, const BindContext& context);

}  // namespace firn::sql
