// The Halloween problem: a statement must not read the rows that it has itself just written.
#pragma once

#include "sql/plan/operator.hpp"

namespace firn::sql {

// Clears `buffer_input` of a planned Insert, Update or Delete if nothing reads its table after the first change.
void decide_buffering(Operator& modification);

}  // namespace firn::sql
