// Groups a table before it is joined, where that leaves far fewer rows to join (Yan and Larson's eager aggregation).
// The grouping above then combines partial results, or disappears if each of its groups is a single row.
// Likewise groups by a table's integer key before grouping by several of its strings.
#pragma once

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// True if it changed the tree.
bool group_before_joins(OperatorPtr& tree, Planner& planner);

}  // namespace firn::sql
