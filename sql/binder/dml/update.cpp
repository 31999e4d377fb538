#include "sql/binder/dml/update.hpp"

#include "sql/binder/dml/assignments.hpp"
#include "sql/binder/dml/modification.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"

namespace firn::sql::binding {
namespace {

// The rows to change. The target table is the scope's first range.
struct Victims {
  OperatorPtr plan;
  const Scan& scan;
};

Victims bind_victims(Scope& scope, const PgQuery__RangeVar& name, Nodes others, const Node* condition) {
  OperatorPtr plan = bind_table_scan(scope, find_target_table(scope.state, name), name.alias);
  Scan& scan = *plan->as<Scan>();
  require_row_id(scope.state, scan);
  scope.ranges[0].forbidden = true;
  plan = bind_from(scope, others, std::move(plan));
  scope.ranges[0].forbidden = false;
  if (FIRN_NODE_IS(condition, CURRENT_OF_EXPR)) throw not_supported("WHERE CURRENT OF");
  add_filter(plan, bind_condition(scope, clause::where, condition));
  return {std::move(plan), scan};
}

}  // namespace

OperatorPtr bind_update(Scope& scope, const PgQuery__UpdateStmt& statement) {
  auto [plan, scan] =
      bind_victims(scope, *statement.relation, FIRN_NODES(statement, from_clause), statement.where_clause);
  return make_update(scope, std::move(plan), *scan.row_id, FIRN_NODES(statement, target_list));
}

OperatorPtr make_update(Scope& scope, OperatorPtr plan, ColumnId row_id, Nodes items) {
  State& state = scope.state;
  TableRef table = scope.ranges[0].table;
  std::vector<ColumnId> old = columns_of(scope.ranges[0].fields);
  std::vector<Assignment> assignments = bind_assignments(scope, *table, old, items, &plan);
  scope.ranges[0].fields = make_table_range(state, table, nullptr).fields;
  Modification common = make_modification(state, table, columns_of(scope.ranges[0].fields), &assignments);
  return make_operator(Update{std::move(common), row_id, std::move(old), std::move(assignments)}, std::move(plan));
}

OperatorPtr bind_delete(Scope& scope, const PgQuery__DeleteStmt& statement) {
  auto [plan, scan] =
      bind_victims(scope, *statement.relation, FIRN_NODES(statement, using_clause), statement.where_clause);
  return make_operator(Delete{{.table = scan.table}, *scan.row_id}, std::move(plan));
}

}  // namespace firn::sql::binding
