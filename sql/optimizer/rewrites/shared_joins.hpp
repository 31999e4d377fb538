// Finds joins that a query spells out more than once, as in `HAVING sum(x) > (SELECT avg(x) FROM the same tables)`, and
// computes them once into a Spool if storing their rows costs much less than computing them.
#pragma once

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// True if it changed the tree.
bool share_repeated_joins(OperatorPtr& tree, Planner& planner);

}  // namespace firn::sql
