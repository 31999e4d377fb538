// Replaces subqueries with joins. One stays, and is planned on its own, if it is volatile, if it may fail for rows that
// never reach it, or if there are so few outer rows that running it for each is cheaper.
#pragma once

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// Also frees LATERAL joins of their correlation. True if it changed the shape of the tree.
bool unnest_subqueries(OperatorPtr& tree, Planner& planner);

// For an expression that belongs to no operator: all its subqueries stay.
ExprPtr plan_subqueries(const ExprPtr& expr, Planner& planner);

}  // namespace firn::sql
