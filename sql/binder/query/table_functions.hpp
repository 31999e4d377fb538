// Functions that yield rows, in FROM or in a select list. Several of them side by side advance together, and the
// shorter ones are padded with NULLs.
#pragma once

#include <vector>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

OperatorPtr bind_table_functions(Scope& scope, const PgQuery__RangeFunction& node);

bool reads_result(const ExprPtr& expr, const FunctionScan& call);
// Joins the calls to each row of the plan; one may read the results of those before it. If `order` is not null, the
// columns that number the new rows are appended to it.
void apply_set_calls(State& state, OperatorPtr& plan, std::vector<FunctionScan> calls, std::vector<SortKey>* order);

}  // namespace firn::sql::binding
