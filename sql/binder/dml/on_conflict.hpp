// INSERT ... ON CONFLICT.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// Sets Insert::on_conflict.
void bind_on_conflict(Scope& scope, const PgQuery__InsertStmt& statement, Insert& insert);

}  // namespace firn::sql::binding
