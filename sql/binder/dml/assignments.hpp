// The SET list of UPDATE and of ON CONFLICT DO UPDATE.
#pragma once

#include "sql/binder/dml/change_target.hpp"

namespace firn::sql::binding {

// One assignment for each changed column, generated ones included, in the table's order. `old` is the row before the
// change. `input` is the plan that yields it, if there is one on which values that are needed twice can be computed.
std::vector<Assignment> bind_assignments(Scope& scope, const ChangeTarget& target, std::span<const ColumnId> old,
                                         Nodes items, OperatorPtr* input);

}  // namespace firn::sql::binding
