// Groups by the columns that an aggregate's keys are made from before it makes them, where that leaves far fewer rows.
// Grouping sets then multiply groups instead of rows, and a key such as date_trunc('month', day) is computed once for
// each day.
#pragma once

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// True if it changed the tree.
bool group_by_key_sources(OperatorPtr& tree, Planner& planner);

}  // namespace firn::sql
