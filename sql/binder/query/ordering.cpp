#include "sql/binder/query/ordering.hpp"

#include <algorithm>

#include "sql/binder/expr/aggregates.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/table_functions.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"

namespace firn::sql::binding {
namespace {

bool sorts_by(const Ordering& ordering, size_t target) {
  return std::ranges::count(ordering.keys, target, &Ordering::Key::target) > 0;
}

void bind_distinct_rows(State& state, Ordering& ordering, SelectList& list) {
  if (list.visible == 0) throw SqlError(SqlState::SyntaxError, "SELECT DISTINCT must have at least one column");
  for (const Ordering::Key& key : ordering.keys) {
    if (key.target < list.visible) continue;
    throw SqlError(SqlState::InvalidColumnReference,
                   "for SELECT DISTINCT, ORDER BY expressions must appear in select list")
        .at(list.targets[key.target].location);
  }
  for (Target& target : std::span(list.targets).first(list.visible)) {
    target.expr = settle(state, target.expr);
    require_equality(target.expr->type, target.location);
  }
  ordering.distinct_rows = true;
}

void bind_distinct_on(Scope& scope, Nodes items, Ordering& ordering, SelectList& list) {
  std::vector<size_t> targets;
  for (const Node* item : items) {
    size_t target = find_target(scope, list, item, Reference::DistinctOn);
    require_equality(list.targets[target].expr->type, start_of(item));
    if (std::ranges::count(targets, target) == 0) targets.push_back(target);
    if (!sorts_by(ordering, target)) ordering.keys.push_back({target});
  }
  for (const Ordering::Key& key : std::span(ordering.keys).first(targets.size())) {
    if (std::ranges::count(targets, key.target) > 0) continue;
    throw SqlError(SqlState::InvalidColumnReference,
                   "SELECT DISTINCT ON expressions must match initial ORDER BY expressions")
        .at(start_of(items[0]));
  }
  ordering.distinct_keys = static_cast<uint32_t>(targets.size());
}

ColumnId compute(Scope& scope, OperatorPtr& plan, Target& target) {
  ColumnId column = column_for(scope, plan, target.expr, target.name);
  target.expr = scope.state.columns.ref(column);
  return column;
}

// A call such as nextval() has to see the rows in their final order.
bool waits_for_sort(const ExprPtr& expr) {
  return is_unrepeatable(expr) && !contains(expr, [](const Expr& node) { return node.as<Subquery>(); });
}

ExprPtr bind_count(Scope& scope, const Clause& clause, const Node* node) {
  if (node == nullptr) return nullptr;
  size_t uses_before = scope.uses.size();
  ExprPtr count =
      coerce_argument(scope.state, bind_expression(scope, clause, node), bigint_type, clause.name, start_of(node));
  if (scope.uses.size() > uses_before) {
    throw SqlError(SqlState::InvalidColumnReference, "argument of {} must not contain variables", clause.name)
        .at(scope.uses.back().location);
  }
  return count;
}

// A row ties with one within the limit exactly if its rank is within the limit.
void keep_ties(State& state, OperatorPtr& plan, Limit& limit, std::vector<SortKey> order) {
  if (is_unrepeatable(limit.count) || is_unrepeatable(limit.offset))
    throw not_supported("WITH TIES with a subquery or volatile count");
  ExprPtr zero = make_integer(TypeId::Int8, 0);
  ColumnId rank = state.columns.add(bigint_type, "rank");
  const Function* function = resolve_built_in(state, "rank", {}).function;
  plan = make_operator(Window{.order = std::move(order), .terms = {{rank, function}}}, std::move(plan));
  ExprPtr skipped = limit.offset ? make_expr(Coalesce{}, bigint_type, {limit.offset, zero}) : zero;
  ExprPtr place = call_built_in(state, "-", {state.columns.ref(rank), skipped});
  add_filter(plan, make_or({make_is_null(limit.count), make_compare(Comparison::LessEqual, place, limit.count)}));
  // Limit still rejects a negative count, and yields nothing for zero.
  limit.count = make_if(make_compare(Comparison::LessEqual, limit.count, zero), limit.count,
                        make_constant(bigint_type, Value::null()));
}

}  // namespace

Ordering bind_ordering(Scope& scope, const PgQuery__SelectStmt& select, SelectList& list) {
  Ordering ordering;
  for (const Node* item : FIRN_NODES(select, sort_clause)) {
    size_t target = find_target(scope, list, item->sort_by->node, Reference::OrderBy);
    OrderTerm term = make_order_term(scope.state, *item->sort_by, list.targets[target].expr);
    if (!sorts_by(ordering, target)) ordering.keys.push_back({target, term.descending, term.nulls_first});
  }
  Nodes distinct = FIRN_NODES(select, distinct_clause);
  if (distinct.empty()) return ordering;
  if (is_absent(distinct[0])) {
    bind_distinct_rows(scope.state, ordering, list);
  } else {
    bind_distinct_on(scope, distinct, ordering, list);
  }
  return ordering;
}

void apply_ordering(Scope& scope, OperatorPtr& plan, const Ordering& ordering, SelectList& list) {
  // The rows that one call yields stay in their order where the keys tie.
  std::vector<SortKey> tie_breakers;
  bool break_ties = !ordering.keys.empty() && !ordering.distinct_rows;
  apply_set_calls(scope.state, plan, std::exchange(scope.set_calls, {}), break_ties ? &tie_breakers : nullptr);

  std::span<Target> visible = std::span(list.targets).first(list.visible);
  Aggregate distinct;
  for (Target& target : visible) {
    if (is_untyped(target.expr) || (break_ties && ordering.distinct_keys == 0 && waits_for_sort(target.expr))) continue;
    ColumnId column = compute(scope, plan, target);
    if (ordering.distinct_rows && std::ranges::count(distinct.keys, column) == 0) distinct.keys.push_back(column);
  }
  if (ordering.distinct_rows) plan = make_operator(std::move(distinct), std::move(plan));
  if (ordering.keys.empty()) return;

  Sort sort{.distinct_keys = ordering.distinct_keys};
  for (const Ordering::Key& key : ordering.keys) {
    sort.keys.push_back({compute(scope, plan, list.targets[key.target]), key.descending, key.nulls_first});
  }
  sort.keys.insert(sort.keys.end(), tie_breakers.begin(), tie_breakers.end());
  plan = make_operator(std::move(sort), std::move(plan));
  for (Target& target : visible) {
    if (!is_untyped(target.expr)) compute(scope, plan, target);
  }
}

void apply_limit(Scope& scope, OperatorPtr& plan, const PgQuery__SelectStmt& select, const Ordering& ordering,
                 const SelectList& list) {
  Limit limit{bind_count(scope, clause::limit, select.limit_count),
              bind_count(scope, clause::offset, select.limit_offset)};
  if (limit.count && select.limit_option == PG_QUERY__LIMIT_OPTION__LIMIT_OPTION_WITH_TIES) {
    if (FIRN_NODE_IS(select.limit_count, A_CONST) && select.limit_count->a_const->isnull) {
      throw SqlError(SqlState::InvalidRowCountInLimitClause,
                     "row count cannot be null in FETCH FIRST ... WITH TIES clause");
    }
    std::vector<SortKey> order;
    for (const Ordering::Key& key : ordering.keys) {
      order.push_back({list.targets[key.target].expr->as<ColumnRef>()->id, key.descending, key.nulls_first});
    }
    keep_ties(scope.state, plan, limit, std::move(order));
  }
  if (limit.count || limit.offset) plan = make_operator(std::move(limit), std::move(plan));
}

}  // namespace firn::sql::binding
