#include "sql/binder/dml/update.hpp"

#include "sql/binder/dml/assignments.hpp"
#include "sql/binder/dml/modification.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"

namespace firn::sql::binding {
namespace {

// The rows to change. The target is the scope's first range.
struct Victims {
  OperatorPtr plan;
  const Scan& scan;
};

Victims bind_victims(Scope& scope, const ChangeTarget& target, const PgQuery__Alias* alias, Nodes others,
                     const Node* condition) {
  OperatorPtr plan = bind_table_scan(scope, target.table(), alias);
  Scan& scan = *plan->as<Scan>();
  require_row_id(scope.state, scan);
  target.present(scope.state, scope.ranges[0], alias, plan, ChangeTarget::Hidden::Skip);
  scope.ranges[0].forbidden = true;
  plan = bind_from(scope, others, std::move(plan));
  scope.ranges[0].forbidden = false;
  if (FIRN_NODE_IS(condition, CURRENT_OF_EXPR)) throw not_supported("WHERE CURRENT OF");
  add_filter(plan, bind_condition(scope, clause::where, condition));
  return {std::move(plan), scan};
}

}  // namespace

OperatorPtr bind_update(Scope& scope, const PgQuery__UpdateStmt& statement) {
  const ChangeTarget target(scope.state, *statement.relation);
  auto [plan, scan] = bind_victims(scope, target, statement.relation->alias, FIRN_NODES(statement, from_clause),
                                   statement.where_clause);
  plan = make_update(scope, target, std::move(plan), *scan.row_id, scan.columns, FIRN_NODES(statement, target_list));
  target.present(scope.state, scope.ranges[0], statement.relation->alias, plan, ChangeTarget::Hidden::ApplyCheckOption);
  return std::move(plan);
}

OperatorPtr make_update(Scope& scope, const ChangeTarget& target, OperatorPtr plan, ColumnId row_id,
                        std::vector<ColumnId> old, Nodes items) {
  State& state = scope.state;
  const TableRef& table = target.table();
  std::vector<Assignment> assignments = bind_assignments(scope, target, old, items, &plan);
  scope.ranges[0].fields = make_table_range(state, table, nullptr).fields;
  Modification common = make_modification(state, table, columns_of(scope.ranges[0].fields), &assignments);
  return make_operator(Update{std::move(common), row_id, std::move(old), std::move(assignments)}, std::move(plan));
}

OperatorPtr bind_delete(Scope& scope, const PgQuery__DeleteStmt& statement) {
  const ChangeTarget target(scope.state, *statement.relation);
  auto [plan, scan] = bind_victims(scope, target, statement.relation->alias, FIRN_NODES(statement, using_clause),
                                   statement.where_clause);
  return make_operator(Delete{{.table = scan.table}, *scan.row_id}, std::move(plan));
}

}  // namespace firn::sql::binding
