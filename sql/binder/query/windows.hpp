// Adds a Window operator for each way in which the scope's window calls sort their input.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

void apply_windows(Scope& scope, OperatorPtr& plan);

}  // namespace firn::sql::binding
