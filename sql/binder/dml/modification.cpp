#include "sql/binder/dml/modification.hpp"

#include <algorithm>

#include "sql/binder/dml/insert.hpp"
#include "sql/binder/dml/merge.hpp"
#include "sql/binder/dml/update.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/index_expressions.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/privileges.hpp"
#include "sql/binder/query/ordering.hpp"
#include "sql/binder/query/with.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/domains.hpp"
#include "sql/binder/types/literals.hpp"

namespace firn::sql::binding {

namespace {

bool has_trigger_before_rows(const TableDef& table) {
  return std::ranges::any_of(table.triggers, [](const TriggerDef& trigger) {
    return trigger.for_each_row && trigger.timing == TriggerDef::Timing::Before;
  });
}

std::vector<Assignment> bind_generated(State& state, const TableDef& table, std::span<const ColumnId> row) {
  std::vector<Assignment> generated;
  for (ColumnPosition position = 0; position < table.columns.size(); ++position) {
    const ColumnDef& column = table.columns[position];
    if (column.generation != ColumnDef::Generation::Stored) continue;
    ExprPtr value = bind_row_expression(state, table, row, clause::generated, column.default_sql);
    generated.push_back({position, coerce_to_column(state, value, column)});
  }
  return generated;
}

}  // namespace

Relation bind_modification(State& state, Scope* parent, const Node& node) {
  Override changing(state.changing, check_changes(state, node));
  Scope scope(state, parent);
  auto bind = [&](const auto& statement, auto bind_changes, Nodes returning) {
    bind_with(scope, statement.with_clause);
    Relation relation = bind_returning(scope, bind_changes(scope, statement), returning);
    finish_with(scope, relation.plan, relation.targets);
    return relation;
  };
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_INSERT_STMT:
      return bind(*node.insert_stmt, bind_insert, FIRN_NODES(*node.insert_stmt, returning_list));
    case PG_QUERY__NODE__NODE_UPDATE_STMT:
      return bind(*node.update_stmt, bind_update, FIRN_NODES(*node.update_stmt, returning_list));
    case PG_QUERY__NODE__NODE_DELETE_STMT:
      return bind(*node.delete_stmt, bind_delete, FIRN_NODES(*node.delete_stmt, returning_list));
    case PG_QUERY__NODE__NODE_MERGE_STMT:
      if (parent != nullptr) throw not_supported("MERGE in a WITH query");
      if (node.merge_stmt->with_clause != nullptr && node.merge_stmt->with_clause->recursive) {
        throw SqlError(SqlState::SyntaxError, "WITH RECURSIVE is not supported for MERGE");
      }
      return bind(*node.merge_stmt, bind_merge, {});
    default:
      throw not_supported(fmt::format("{} as a query", kind_name(node)));
  }
}

ExprPtr bind_default(State& state, const ColumnDef& column) {
  if (column.generation == ColumnDef::Generation::Stored) return make_null(column.type);
  const std::string_view sql = column.default_sql.empty() ? domain_default(state, column.type) : column.default_sql;
  if (sql.empty()) return coerce_to_column(state, make_null(column.type.without_domain()), column);
  Scope scope(state);
  ExprPtr value = bind_stored_expression(scope, clause::column_default, sql);
  const auto* call = value->as<FunctionCall>();
  if (column.generation != ColumnDef::Generation::None && call != nullptr && call->function->name == "nextval") {
    value = make_expr(FunctionCall{&next_identity_value()}, value->type, value->arguments);
  }
  return coerce_to_column(state, value, column);
}

void add_row_range(Scope& scope, const TableDef& table, std::span<const ColumnId> row) {
  Range& range = scope.ranges.emplace_back(Range{.name = table.name});
  for (size_t i = 0; i < row.size(); ++i) range.fields.push_back({table.columns[i].name, row[i]});
}

ExprPtr bind_row_expression(State& state, const TableDef& table, std::span<const ColumnId> row, const Clause& clause,
                            std::string_view sql) {
  Scope scope(state);
  add_row_range(scope, table, row);
  return bind_stored_expression(scope, clause, sql);
}

Modification make_modification(State& state, const TableRef& table, std::vector<ColumnId> stored,
                               const std::vector<Assignment>* changes) {
  Modification result{.table = table, .stored = std::move(stored)};
  if (has_trigger_before_rows(*table)) {
    changes = nullptr;  // It may assign any column.
    result.generated = bind_generated(state, *table, result.stored);
  }
  const auto is_unaffected = [&](const ExprPtr& expr) {
    const auto affects = [&](const Assignment& change) { return refers_to(expr, result.stored[change.column]); };
    return changes != nullptr && std::ranges::none_of(*changes, affects);
  };
  result.hidden = bind_hidden_columns(state, *table, result.stored);
  std::erase_if(result.hidden, [&](const Assignment& hidden) { return is_unaffected(hidden.value); });
  for (const CheckDef& check : table->checks) {
    ExprPtr condition = bind_row_expression(state, *table, result.stored, clause::check, check.sql);
    if (check.validated && is_unaffected(condition)) continue;
    result.checks.push_back({check.name, coerce_argument(state, condition, boolean_type, "CHECK", -1)});
  }
  // The order decides which one a row that breaks several is reported for.
  std::ranges::sort(result.checks, {}, &Modification::Check::name);
  return result;
}

Relation bind_returning(Scope& scope, OperatorPtr plan, Nodes items) {
  SelectList list = bind_targets(scope, clause::returning, items);
  if (!items.empty() && list.targets.empty())
    throw SqlError(SqlState::SyntaxError, "RETURNING must have at least one column");
  apply_ordering(scope, plan, {}, list);
  return {std::move(plan), std::move(list.targets)};
}

}  // namespace firn::sql::binding
