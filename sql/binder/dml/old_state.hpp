// Every part of a statement sees the tables as the statement found them, although rows change in place. So a scan that
// would run after a change of its table runs before the first change instead, and its rows are spooled.
#pragma once

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

// `plan` is that of a whole statement.
void read_old_state_first(State& state, OperatorPtr& plan);

}  // namespace firn::sql::binding
