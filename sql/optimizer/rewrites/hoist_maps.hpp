// Moves Maps above filters and joins, so that the tables of a view or derived table join freely with the others, and
// its expressions are computed only for rows that survive.
#pragma once

#include "sql/plan/operator.hpp"

namespace firn::sql {

void hoist_maps(OperatorPtr& tree);

}  // namespace firn::sql
