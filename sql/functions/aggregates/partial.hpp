// Functions for aggregates that are kept between queries and finished later. No name leads to them.
#pragma once

#include "sql/functions/function.hpp"

namespace firn::sql {

// The aggregate (value, constant n) that yields the value which n others would precede if all but NULLs were sorted.
// Only generated code computes it.
const Function& ranked_value(bool descending);

// For a variance or deviation of integers or numerics: the function of (count, sum, sum of squares), all numerics, that
// has the same result. Null for any other aggregate.
const Function* spread_from_sums(const Function& aggregate);

}  // namespace firn::sql
