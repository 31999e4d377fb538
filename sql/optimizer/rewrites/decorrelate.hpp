// Frees the right side of a join from its references to the left side's columns, which are called `outer` here.
#pragma once

#include <optional>

#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

// The common case: all references are in terms that can move up into the join's condition. Adds those to `terms`; a
// grouping or limit on the way then works per value of their columns. If it fails, the plan has to be thrown away.
bool pull_up_correlation(OperatorPtr& plan, const ColumnSet& outer, Terms& terms, ColumnTable& columns);

// The same for an Aggregate without keys, which afterwards lacks the row for an empty input. The caller makes up for
// that with an outer join, and evaluates the returned definitions after it.
std::optional<std::vector<Definition>> pull_up_through_total(OperatorPtr& plan, const ColumnSet& outer, Terms& terms,
                                                             ColumnTable& columns);

// Prepares an Aggregate whose missing groups will be padded with NULLs: the definitions turn those into the results
// over no rows, such as a count of 0. Nothing if there is no way to tell them apart.
std::optional<std::vector<Definition>> defer_empty_results(Aggregate& aggregate, ColumnTable& columns);

}  // namespace firn::sql
