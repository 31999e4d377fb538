// Resolves a type as it is written: `numeric(12, 2)`, `int[]`, `stock.s_quantity%TYPE`.
#pragma once

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

Type resolve_type(State& state, const PgQuery__TypeName& name);

}  // namespace firn::sql::binding
