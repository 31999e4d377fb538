// Makes aggregation cheaper: drops the keys that others determine, removes a DISTINCT over distinct rows, and computes
// a large aggregate of DISTINCT values by grouping twice.
#pragma once

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// True if it changed the tree.
bool simplify_grouping(OperatorPtr& tree, Planner& planner);

}  // namespace firn::sql
