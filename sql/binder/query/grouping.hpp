// Adds the Aggregate of a grouped query. Its later clauses were bound over the input rows; here they are rewritten to
// read the groups instead, which fails with 42803 for a column that is not grouped.
#pragma once

#include "sql/binder/query/group_by.hpp"

namespace firn::sql::binding {

// Rewrites the targets and the scope's window and set-returning calls too. `having` may be null.
void apply_grouping(Scope& scope, OperatorPtr& plan, const GroupBy& group_by, SelectList& list, ExprPtr having);

}  // namespace firn::sql::binding
