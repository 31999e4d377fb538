#include "sql/binder/query/select.hpp"

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/names.hpp"
#include "sql/binder/expr/window_calls.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/grouping.hpp"
#include "sql/binder/query/locking.hpp"
#include "sql/binder/query/ordering.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/set_operations.hpp"
#include "sql/binder/query/windows.hpp"
#include "sql/binder/query/with.hpp"
#include "sql/binder/types/coercion.hpp"

namespace firn::sql::binding {
namespace {

bool is_set_operation(const PgQuery__SelectStmt& select) { return select.larg != nullptr; }

OperatorPtr bind_values(Scope& scope, Nodes lists) {
  Override within(scope.clause, &clause::values);
  Values values;
  for (const Node* list : lists) {
    values.rows.push_back(bind_expanding(scope, list_items(list)));
    if (values.rows.back().size() != values.rows[0].size()) {
      throw SqlError(SqlState::SyntaxError, "VALUES lists must all be the same length")
          .at(start_of(list_items(list)[0]));
    }
  }
  Range range{.name = "*VALUES*"};
  std::vector<ExprPtr> column(values.rows.size());
  for (size_t i = 0; i < values.rows[0].size(); ++i) {
    for (size_t row = 0; row < column.size(); ++row) column[row] = values.rows[row][i];
    std::string name = fmt::format("column{}", i + 1);
    values.columns.push_back(scope.state.columns.add(unify(scope.state, column, "VALUES"), name));
    for (size_t row = 0; row < column.size(); ++row) values.rows[row][i] = column[row];
    range.fields.push_back({name, values.columns.back()});
  }
  scope.ranges.push_back(std::move(range));
  return make_operator(std::move(values));
}

OperatorPtr bind_input(Scope& scope, const PgQuery__SelectStmt& select, CommonTable* recursive) {
  if (is_set_operation(select)) return bind_set_operation(scope, select, recursive);
  if (select.n_values_lists > 0) return bind_values(scope, FIRN_NODES(select, values_lists));
  OperatorPtr plan = bind_from(scope, FIRN_NODES(select, from_clause));
  if (!plan) plan = single_row();
  add_filter(plan, bind_condition(scope, clause::where, select.where_clause));
  return plan;
}

SelectList bind_select_list(Scope& scope, const PgQuery__SelectStmt& select) {
  if (!is_set_operation(select) && select.n_values_lists == 0) {
    std::string_view& tracked = scope.state.origin.tracked_source;
    Override pinned(tracked, may_repeat_subquery(select) ? std::string_view() : tracked);
    return bind_targets(scope, clause::select_list, FIRN_NODES(select, target_list));
  }
  SelectList list{.visible = scope.ranges[0].fields.size()};
  for (const Field& field : scope.ranges[0].fields)
    list.targets.push_back({field.name, scope.state.columns.ref(field.column)});
  return list;
}

bool is_grouped(const Scope& scope, const PgQuery__SelectStmt& select) {
  return select.n_group_clause > 0 || select.having_clause != nullptr || !scope.aggregates.empty() ||
         !scope.groupings.empty();
}

std::string_view locking_obstacle(const Scope& scope, const PgQuery__SelectStmt& select) {
  if (is_set_operation(select)) return "UNION/INTERSECT/EXCEPT";
  if (select.n_distinct_clause > 0) return "DISTINCT clause";
  if (is_grouped(scope, select)) return "GROUP BY, HAVING or aggregate functions";
  if (!scope.windows.empty()) return "window functions";
  return scope.set_calls.empty() ? "" : "set-returning functions in the target list";
}

}  // namespace

Relation bind_select(State& state, Scope* parent, const PgQuery__SelectStmt& select, CommonTable* recursive) {
  Override deeper(state.depth, state.next_depth());
  if (select.into_clause != nullptr && select.into_clause != state.allowed_into) {
    throw SqlError(SqlState::SyntaxError, "SELECT ... INTO is not allowed here").at(select.into_clause->rel->location);
  }
  Scope scope(state, parent);
  bind_with(scope, select.with_clause);
  OperatorPtr plan = bind_input(scope, select, recursive);
  scope.end_of_input = state.columns.size();
  scope.uses.clear();
  scope.has_grouping_sets = has_grouping_sets(select);
  declare_windows(scope, FIRN_NODES(select, window_clause));

  SelectList list = bind_select_list(scope, select);
  ExprPtr having = bind_condition(scope, clause::having, select.having_clause);
  Ordering ordering = bind_ordering(scope, select, list);
  if (is_set_operation(select) && list.targets.size() > list.visible) {
    throw SqlError(SqlState::FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause")
        .detail("Only result column names can be used, not expressions or functions.")
        .at(list.targets.back().location);
  }
  std::string_view obstacle = locking_obstacle(scope, select);
  if (is_grouped(scope, select)) apply_grouping(scope, plan, bind_group_by(scope, select, list), list, having);
  apply_windows(scope, plan);
  apply_ordering(scope, plan, ordering, list);
  Lockable lockable = apply_locking(scope, plan, FIRN_NODES(select, locking_clause), obstacle);
  apply_limit(scope, plan, select, ordering, list);
  list.targets.resize(list.visible);
  finish_with(scope, plan, list.targets);
  return {std::move(plan), std::move(list.targets), std::move(lockable)};
}

const PgQuery__IntoClause* into_clause_of(const PgQuery__SelectStmt& select) {
  const PgQuery__SelectStmt* leftmost = &select;
  while (is_set_operation(*leftmost)) leftmost = leftmost->larg;
  return leftmost->into_clause;
}

}  // namespace firn::sql::binding
