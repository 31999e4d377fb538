// ORDER BY, DISTINCT and LIMIT, and the computing of the select list, which has to fit in among them.
#pragma once

#include <vector>

#include "sql/binder/query/targets.hpp"

namespace firn::sql::binding {

struct Ordering {
  struct Key {
    size_t target;
    bool descending = false;
    bool nulls_first = false;
  };
  std::vector<Key> keys;
  uint32_t distinct_keys = 0;  // DISTINCT ON.
  bool distinct_rows = false;
};

Ordering bind_ordering(Scope& scope, const PgQuery__SelectStmt& select, SelectList& list);
// Runs the scope's set-returning calls, and makes each target that has a type a column of the plan.
void apply_ordering(Scope& scope, OperatorPtr& plan, const Ordering& ordering, SelectList& list);
void apply_limit(Scope& scope, OperatorPtr& plan, const PgQuery__SelectStmt& select, const Ordering& ordering,
                 const SelectList& list);

}  // namespace firn::sql::binding
