// Moves a costly test on the columns of a hash join's build side into that side, where it runs once for each stored
// row instead of once for each match.
#pragma once

#include "sql/plan/query.hpp"

namespace firn::sql {

// For a physical plan.
void precompute_on_build_sides(Operator& tree, ColumnTable& columns);

}  // namespace firn::sql
