// The select list, and the way in which ORDER BY, GROUP BY and DISTINCT ON refer to it.
#pragma once

#include <vector>

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

struct SelectList {
  std::vector<Target> targets;
  size_t visible = 0;                                           // Those after these exist only for sorting or grouping.
  std::vector<std::pair<const Node*, size_t>> with_subqueries;  // Such items as they are written, and their targets.
};

SelectList bind_targets(Scope& scope, const Clause& clause, Nodes items);

// Whether GROUP BY, ORDER BY or DISTINCT ON has a subquery, which may be the same as one in the select list.
bool may_repeat_subquery(const PgQuery__SelectStmt& select);

enum class Reference : uint8_t { OrderBy, GroupBy, DistinctOn };

// The target that a position, an output name or an expression means, added if need be. It is not untyped.
size_t find_target(Scope& scope, SelectList& list, const Node* node, Reference reference);

}  // namespace firn::sql::binding
