// INSERT ... ON CONFLICT.
#pragma once

#include "sql/binder/dml/change_target.hpp"

namespace firn::sql::binding {

// Sets Insert::on_conflict.
void bind_on_conflict(Scope& scope, const ChangeTarget& target, const PgQuery__InsertStmt& statement, Insert& insert);

}  // namespace firn::sql::binding
