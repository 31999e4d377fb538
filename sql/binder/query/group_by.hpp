// Reads GROUP BY into keys and grouping sets.
#pragma once

#include <set>
#include <vector>

#include "sql/binder/query/targets.hpp"

namespace firn::sql::binding {

struct GroupBy {
  using Set = std::set<size_t>;  // Indexes into `keys`.

  std::vector<size_t> keys;  // Targets.
  std::vector<Set> sets;     // A plain GROUP BY has one.
};

// Throws if the key reads an aggregate or a window function, as one that is named by position or alias can.
void check_group_key(const Scope& scope, const Target& key);
bool has_grouping_sets(const PgQuery__SelectStmt& select);
GroupBy bind_group_by(Scope& scope, const PgQuery__SelectStmt& select, SelectList& list);

}  // namespace firn::sql::binding
