// Moves each term of a condition as far down as it can go, derives further terms on the way, and turns outer joins
// into inner ones where padded rows are rejected anyway. Terms that are volatile or hold a subquery stay where they
// are.
#pragma once

#include "sql/plan/query.hpp"

namespace firn::sql {

OperatorPtr push_down_terms(OperatorPtr tree, ColumnTable& columns, Environment& environment);

}  // namespace firn::sql
