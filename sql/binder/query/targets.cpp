#include "sql/binder/query/targets.hpp"

#include <algorithm>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/names.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/trace.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/parser/tree.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

constexpr size_t max_targets = 1664;

// In the order of Reference.
constexpr std::string_view clause_names[] = {"ORDER BY", "GROUP BY", "DISTINCT ON"};

void check_size(const SelectList& list) {
  if (list.targets.size() <= max_targets) return;
  throw SqlError(SqlState::TooManyColumns, "target lists can have at most {} entries", max_targets);
}

void record(BindTrace& trace, const Node* item, std::span<const Target> targets) {
  std::vector<NamedExpr> named;
  for (const Target& target : targets) named.push_back({target.name, target.expr});
  trace.targets.emplace(item, std::move(named));
}

std::optional<size_t> find_by_name(SelectList& list, std::string_view name, Reference reference) {
  std::optional<size_t> found;
  for (size_t i = 0; i < list.visible; ++i) {
    if (list.targets[i].name != name) continue;
    if (found && !equivalent(list.targets[*found].expr, list.targets[i].expr)) {
      throw SqlError(SqlState::AmbiguousColumn, "{} \"{}\" is ambiguous", clause_names[raw(reference)], name);
    }
    found = found.value_or(i);
  }
  return found;
}

size_t find_by_position(const SelectList& list, const Node* node, Reference reference) {
  std::optional<int32_t> position = integer_of(node);
  if (!position) throw SqlError(SqlState::SyntaxError, "non-integer constant in {}", clause_names[raw(reference)]);
  if (*position < 1 || static_cast<size_t>(*position) > list.visible) {
    throw SqlError(SqlState::InvalidColumnReference, "{} position {} is not in select list",
                   clause_names[raw(reference)], *position);
  }
  return *position - 1;
}

size_t find_by_expression(Scope& scope, SelectList& list, const Node* node, Reference reference) {
  // No two plans are equal, so subqueries are compared as they are written.
  for (const auto& [item, target] : list.with_subqueries) {
    if (same_tree(*item, *node)) return target;
  }
  ExprPtr expr = bind_expression(scope, reference == Reference::GroupBy ? clause::group_by : clause::select_list, node);
  expr = settle(scope.state, std::move(expr));
  for (size_t i = 0; i < list.targets.size(); ++i) {
    if (!equivalent(list.targets[i].expr, expr)) continue;
    list.targets[i].expr = pin_literals(list.targets[i].expr);
    return i;
  }
  list.targets.push_back({label_of(scope, node), std::move(expr), start_of(node)});
  check_size(list);
  return list.targets.size() - 1;
}

size_t locate(Scope& scope, SelectList& list, const Node* node, Reference reference) {
  if (FIRN_NODE_IS(node, A_CONST)) return find_by_position(list, node, reference);
  if (FIRN_NODE_IS(node, COLUMN_REF) && node->column_ref->n_fields == 1) {
    // GROUP BY prefers an input column to an output of the same name; the others do the opposite.
    std::string_view name = string_of(node->column_ref->fields[0]);
    if (reference != Reference::GroupBy || !names_input_column(scope, name)) {
      if (std::optional<size_t> found = find_by_name(list, name, reference)) return *found;
    }
  }
  return find_by_expression(scope, list, node, reference);
}

}  // namespace

SelectList bind_targets(Scope& scope, const Clause& clause, Nodes items) {
  Override within(scope.clause, &clause);
  SelectList list;
  for (const Node* item : items) {
    const PgQuery__ResTarget& target = *item->res_target;
    const size_t first = list.targets.size();
    if (is_star(target.val)) {
      std::ranges::move(expand_star(scope, target.val), std::back_inserter(list.targets));
    } else {
      ExprPtr expr = bind_expression(scope, target.val);
      if (has_subquery(*expr)) list.with_subqueries.emplace_back(target.val, list.targets.size());
      list.targets.push_back({*target.name != '\0' ? target.name : label_of(scope, target.val), expr, target.location});
    }
    check_size(list);
    if (scope.state.trace != nullptr) record(*scope.state.trace, item, std::span(list.targets).subspan(first));
  }
  list.visible = list.targets.size();
  return list;
}

bool may_repeat_subquery(const PgQuery__SelectStmt& select) {
  bool found = false;
  for (const Nodes items :
       {FIRN_NODES(select, group_clause), FIRN_NODES(select, sort_clause), FIRN_NODES(select, distinct_clause)}) {
    for (const Node* item : items) {
      const Node* key = FIRN_NODE_IS(item, SORT_BY) ? item->sort_by->node : item;
      if (!FIRN_NODE_IS(key, COLUMN_REF))
        for_each_node(*key, [&](const Node& node) { found |= FIRN_NODE_IS(&node, SUB_LINK); });
    }
  }
  return found;
}

size_t find_target(Scope& scope, SelectList& list, const Node* node, Reference reference) {
  size_t index = located(start_of(node), [&] { return locate(scope, list, node, reference); });
  list.targets[index].expr = settle(scope.state, list.targets[index].expr);
  return index;
}

}  // namespace firn::sql::binding
