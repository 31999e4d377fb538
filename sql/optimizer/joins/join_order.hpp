// Orders a region of joins: by dynamic programming over all bushy trees, or greedily if there are too many relations.
#pragma once

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// `root` is a Join, or a Filter over one.
Plan plan_joins(OperatorPtr root, Planner& planner, const Demand& demand);

}  // namespace firn::sql
