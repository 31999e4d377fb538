// A semi join can only filter its left side. As an inner join with distinct rows it can also come first and drive
// index probes, so it is turned into one where the right side is distinct already or much smaller than the left.
#pragma once

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// True if it changed the tree.
bool convert_semi_joins(OperatorPtr& tree, Planner& planner);

}  // namespace firn::sql
