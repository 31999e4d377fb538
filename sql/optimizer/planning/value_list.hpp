// Terms that compare with a list of values, `x IN (...)` and `x = ANY(array)`, as a source of index probes.
#pragma once

#include "sql/plan/column_set.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

bool is_list(const Expr& term);
// Exact for IN, and a guess for an array.
double list_length(const Expr& list);

// Whether the term is a list that an index can be probed with: its values use none of the table's columns.
bool can_probe_with(const Expr& term, const ColumnSet& table_columns);
// An Aggregate whose one key takes each of the list's values once.
OperatorPtr distinct_values_of(const Expr& list, ColumnTable& columns);

}  // namespace firn::sql
