// rank(x) WITHIN GROUP (ORDER BY key) and its kin: the place that a row would take if it were added to the group. Each
// is arithmetic on counts of the rows that sort before it.
#pragma once

#include <functional>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// Null if `name` is no such aggregate.
const Function* find_ranking_function(std::string_view name);
// `add_count` registers an aggregate that yields a bigint, and returns its column.
ExprPtr rank_hypothetically(State& state, const Function& function, std::vector<ExprPtr> values,
                            std::vector<OrderTerm> order, const ExprPtr& filter,
                            const std::function<ExprPtr(AggregateTerm)>& add_count);

}  // namespace firn::sql::binding
