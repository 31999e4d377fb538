// The order of the optimizer's passes. Unnesting runs them on each subquery too, which is why they have a home of
// their own.
#pragma once

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// Gives a logical plan without the subqueries that are better off as joins. Those that remain are fully planned.
OperatorPtr normalize(OperatorPtr tree, const ColumnSet& needed, Planner& planner);

// Turns a normalized plan into a physical one.
Plan finish(OperatorPtr tree, const ColumnSet& needed, Planner& planner);

}  // namespace firn::sql
