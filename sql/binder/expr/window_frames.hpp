// The ROWS, RANGE or GROUPS clause of a window.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

bool has_frame_clause(const PgQuery__WindowDef& window);
// Sets the call's frame and bounds. For RANGE with an offset it widens the order key, so that moving it cannot
// overflow.
void bind_frame(Scope& scope, const PgQuery__WindowDef& window, WindowCall& call);

}  // namespace firn::sql::binding
