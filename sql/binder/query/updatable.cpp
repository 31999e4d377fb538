#include "sql/binder/query/updatable.hpp"

#include <algorithm>

namespace firn::sql {
namespace {

// DDL puts such a subquery in place of a relation whose columns have changed under a view.
bool only_picks_columns(const PgQuery__SelectStmt& select) {
  const auto is_column = [](const Node* item) { return FIRN_NODE_IS(item->res_target->val, COLUMN_REF); };
  return select.where_clause == nullptr && std::ranges::all_of(FIRN_NODES(select, target_list), is_column) &&
         obstacle_to_updates(select).empty();
}

}  // namespace

std::string_view obstacle_to_updates(const PgQuery__SelectStmt& select) {
  if (select.n_distinct_clause > 0) return "DISTINCT";
  if (select.n_group_clause > 0 || select.having_clause != nullptr) return "GROUP BY or HAVING";
  if (select.larg != nullptr) return "UNION, INTERSECT or EXCEPT";
  if (select.with_clause != nullptr) return "WITH";
  if (select.limit_count != nullptr || select.limit_offset != nullptr) return "LIMIT or OFFSET";
  const Node* source = select.n_from_clause == 1 ? select.from_clause[0] : nullptr;
  const bool is_single =
      FIRN_NODE_IS(source, RANGE_VAR) ||
      (FIRN_NODE_IS(source, RANGE_SUBSELECT) && only_picks_columns(*source->range_subselect->subquery->select_stmt));
  return is_single ? "" : "anything but a single table or view in FROM";
}

}  // namespace firn::sql
