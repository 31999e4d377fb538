// Binds the relations in FROM whose rows the engine supplies: those of pg_catalog and information_schema, and
// sequences.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// Each adds its range to the scope.
OperatorPtr bind_system_view(Scope& scope, const SystemViewDef& view, const PgQuery__Alias* alias);
OperatorPtr bind_sequence(Scope& scope, const SequenceDef& sequence, const PgQuery__Alias* alias);

}  // namespace firn::sql::binding
