#include "sql/binder/dml/update.hpp"

#include "sql/binder/dml/assignments.hpp"
#include "sql/binder/dml/current_of.hpp"
#include "sql/binder/dml/modification.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"

namespace firn::sql::binding {
namespace {

// The rows to change. The target is the scope's first range.
struct Victims {
  OperatorPtr plan;
  ColumnId row_id;
  std::vector<ColumnId> columns;
};

Victims bind_victims(Scope& scope, const ChangeTarget& target, const PgQuery__Alias* alias, Nodes others,
                     const Node* condition) {
  OperatorPtr plan =
      target.instead() ? bind_view(scope, *target.instead(), alias) : bind_table_scan(scope, target.table(), alias);
  const ColumnId row_id = target.instead() ? define(scope.state, plan, make_integer(TypeId::Int8, 0), "row_id")
                                           : require_row_id(scope.state, *plan->as<Scan>());
  std::vector<ColumnId> columns = columns_of(scope.ranges[0].fields);
  if (FIRN_NODE_IS(condition, CURRENT_OF_EXPR)) {
    if (target.is_view() || target.instead()) throw not_supported("WHERE CURRENT OF on a view");
    add_filter(plan, bind_current_of(scope.state, *plan->as<Scan>(), *condition->current_of_expr));
    condition = nullptr;
  }
  target.present(scope.state, scope.ranges[0], alias, plan, ChangeTarget::Hidden::Skip);
  scope.ranges[0].forbidden = true;
  plan = bind_from(scope, others, std::move(plan));
  scope.ranges[0].forbidden = false;
  add_filter(plan, bind_condition(scope, clause::where, condition));
  return {std::move(plan), row_id, std::move(columns)};
}

}  // namespace

OperatorPtr bind_update(Scope& scope, const PgQuery__UpdateStmt& statement) {
  const ChangeTarget target(scope.state, *statement.relation, &TriggerDef::on_update);
  auto [plan, row_id, columns] = bind_victims(scope, target, statement.relation->alias,
                                              FIRN_NODES(statement, from_clause), statement.where_clause);
  plan = make_update(scope, target, std::move(plan), row_id, std::move(columns), FIRN_NODES(statement, target_list));
  target.present(scope.state, scope.ranges[0], statement.relation->alias, plan, ChangeTarget::Hidden::ApplyCheckOption);
  return std::move(plan);
}

OperatorPtr make_update(Scope& scope, const ChangeTarget& target, OperatorPtr plan, ColumnId row_id,
                        std::vector<ColumnId> old, Nodes items) {
  State& state = scope.state;
  const TableRef& table = target.table();
  std::vector<Assignment> assignments = bind_assignments(scope, target, old, items, &plan);
  scope.ranges[0].fields = make_table_range(state, table, nullptr).fields;
  scope.ranges[0].hidden_fields.clear();  // The row may have moved.
  Modification common = make_modification(state, table, columns_of(scope.ranges[0].fields), &assignments);
  common.is_instead = target.instead() != nullptr;
  return make_operator(Update{std::move(common), row_id, std::move(old), std::move(assignments)}, std::move(plan));
}

OperatorPtr bind_delete(Scope& scope, const PgQuery__DeleteStmt& statement) {
  const ChangeTarget target(scope.state, *statement.relation, &TriggerDef::on_delete);
  auto [plan, row_id, columns] = bind_victims(scope, target, statement.relation->alias,
                                              FIRN_NODES(statement, using_clause), statement.where_clause);
  if (!target.instead()) columns.clear();
  return make_operator(
      Delete{{.table = target.table(), .is_instead = target.instead() != nullptr}, row_id, std::move(columns)},
      std::move(plan));
}

}  // namespace firn::sql::binding
