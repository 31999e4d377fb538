#include "sql/binder/query/group_by.hpp"

#include <algorithm>

#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/types/comparison.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

using Set = GroupBy::Set;
using Sets = std::vector<Set>;

constexpr size_t max_sets = 4096;
constexpr size_t max_cube_items = 12;

void check_count(size_t count) {
  if (count <= max_sets) return;
  throw SqlError(SqlState::StatementTooComplex, "too many grouping sets present (maximum {})", max_sets);
}

Sets product(const Sets& left, const Sets& right) {
  check_count(left.size() * right.size());
  Sets sets;
  for (const Set& a : left) {
    for (const Set& b : right) sets.emplace_back(a).insert(b.begin(), b.end());
  }
  return sets;
}

struct Reader {
  size_t add_key(const Node* node) {
    size_t target = find_target(scope, list, node, Reference::GroupBy);
    for (size_t i = 0; i < keys.size(); ++i) {
      // Two outputs with the same expression can be in different grouping sets.
      if (keys[i] == target ||
          (!scope.has_grouping_sets && equivalent(list.targets[keys[i]].expr, list.targets[target].expr)))
        return i;
    }
    check_group_key(scope, list.targets[target]);
    require_equality(list.targets[target].expr->type, start_of(node));
    keys.push_back(target);
    return keys.size() - 1;
  }

  // An expression, or a list of them in parentheses.
  Set read_unit(const Node* node) {
    if (!FIRN_NODE_IS(node, ROW_EXPR) || node->row_expr->row_format != PG_QUERY__COERCION_FORM__COERCE_IMPLICIT_CAST) {
      return {add_key(node)};
    }
    Set set;
    for (const Node* item : FIRN_NODES(*node->row_expr, args)) set.merge(read_unit(item));
    return set;
  }

  Sets read_rollup(Nodes items) {
    check_count(items.size());
    Sets sets(1);
    for (const Node* item : items) sets.push_back(product({sets.back()}, {read_unit(item)})[0]);
    std::ranges::reverse(sets);
    return sets;
  }

  Sets read_cube(Nodes items) {
    if (items.size() > max_cube_items) {
      throw SqlError(SqlState::TooManyColumns, "CUBE is limited to {} elements", max_cube_items);
    }
    Sets sets(1);
    for (const Node* item : items) sets = product(sets, {read_unit(item), {}});
    return sets;
  }

  Sets read(const Node* node) {
    if (!FIRN_NODE_IS(node, GROUPING_SET)) return {read_unit(node)};
    Nodes items = FIRN_NODES(*node->grouping_set, content);
    switch (node->grouping_set->kind) {
      case PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_EMPTY:
        return Sets(1);
      case PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_ROLLUP:
        return read_rollup(items);
      case PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_CUBE:
        return read_cube(items);
      default:
        Sets sets;
        for (const Node* item : items) {
          std::ranges::move(read(item), std::back_inserter(sets));
          check_count(sets.size());
        }
        return sets;
    }
  }

  Scope& scope;
  SelectList& list;
  std::vector<size_t> keys;
};

}  // namespace

void check_group_key(const Scope& scope, const Target& key) {
  ColumnSet used = used_columns(*key.expr);
  auto read = [&](const auto& call) { return used.contains(call.column); };
  if (std::ranges::any_of(scope.aggregates, read) || std::ranges::any_of(scope.groupings, read)) {
    throw SqlError(SqlState::GroupingError, "aggregate functions are not allowed in GROUP BY").at(key.location);
  }
  if (std::ranges::any_of(scope.windows, read)) {
    throw SqlError(SqlState::WindowingError, "window functions are not allowed in GROUP BY").at(key.location);
  }
}

bool has_grouping_sets(const PgQuery__SelectStmt& select) {
  return std::ranges::any_of(FIRN_NODES(select, group_clause), [](const Node* node) {
    return FIRN_NODE_IS(node, GROUPING_SET) &&
           node->grouping_set->kind != PG_QUERY__GROUPING_SET_KIND__GROUPING_SET_EMPTY;
  });
}

GroupBy bind_group_by(Scope& scope, const PgQuery__SelectStmt& select, SelectList& list) {
  Reader reader{scope, list};
  Sets sets(1);
  for (const Node* node : FIRN_NODES(select, group_clause)) sets = product(sets, reader.read(node));
  if (select.group_distinct) {
    std::ranges::sort(sets);
    sets.erase(std::ranges::unique(sets).begin(), sets.end());
  }
  return {std::move(reader.keys), std::move(sets)};
}

}  // namespace firn::sql::binding
