// The functions that make rows from JSON need the binder's help: for the fields of their result, and for its domains.
#pragma once

#include "sql/binder/types/callee.hpp"

namespace firn::sql::binding {

// Gives json_to_record() and its kin a row with these fields to fill. Other calls stay as they are.
void supply_row_to_fill(State& state, CallSite& site, std::span<const ColumnDef> fields);
// `result` is that of the call, whose function is null for a routine.
ExprPtr check_filled_row(State& state, const Function* function, std::span<const ExprPtr> arguments, ExprPtr result);

}  // namespace firn::sql::binding
