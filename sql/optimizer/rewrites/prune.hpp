// Removes what no one reads: definitions, aggregate terms, columns of unions and spools, and outer joins that can
// neither add nor drop a row. The executor skips unused columns anyway; this keeps them out of the optimizer's way.
#pragma once

#include "sql/plan/column_set.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

void prune(OperatorPtr& tree, const ColumnSet& needed, const ColumnTable& columns);

}  // namespace firn::sql
