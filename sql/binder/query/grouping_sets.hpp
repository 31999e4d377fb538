// Grouping sets in one pass: each input row is joined to a small table with a row for each set, the keys that are not
// in that set become NULL, and a single Aggregate groups by the set's number and the keys.
#pragma once

#include "sql/binder/query/group_by.hpp"

namespace firn::sql::binding {

struct GroupKey {
  ExprPtr expr;
  ColumnId input{};   // Its value in each input row.
  ColumnId column{};  // Its value in each group.
};

// Defines GroupKey::column, the scope's stand-ins, and the result of each GROUPING(), whose arguments are the keys
// listed in `groupings`.
void aggregate_by_sets(Scope& scope, OperatorPtr& plan, Aggregate aggregate, std::span<const GroupKey> keys,
                       std::span<const GroupBy::Set> sets, std::span<const std::vector<size_t>> groupings);

}  // namespace firn::sql::binding
