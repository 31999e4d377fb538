#include "sql/binder/dml/merge.hpp"

#include <algorithm>

#include "sql/binder/dml/insert.hpp"
#include "sql/binder/dml/modification.hpp"
#include "sql/binder/dml/update.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql::binding {
namespace {

constexpr Clause merge_condition{"MERGE WHEN conditions"};
constexpr Type action_type{TypeId::Int4};

// The joined rows. The target table is the scope's first range.
struct Candidates {
  TableRef table;
  ColumnId row_id;  // NULL if the source row has no match.
  ColumnId action;  // An index into the WHEN clauses.
  Spool spool;
};

bool does_nothing(const PgQuery__MergeWhenClause& when) { return when.command_type == PG_QUERY__CMD_TYPE__CMD_NOTHING; }

// NULL for a row that no clause changes.
ExprPtr choose_action(Scope& scope, Nodes clauses, ColumnId row_id) {
  ExprPtr unmatched = make_is_null(scope.state.columns.ref(row_id));
  std::vector<ExprPtr> branches[2];  // For NOT MATCHED and MATCHED.
  bool exhausted[2] = {};
  for (size_t i = 0; i < clauses.size(); ++i) {
    const PgQuery__MergeWhenClause& when = *clauses[i]->merge_when_clause;
    if (std::exchange(exhausted[when.matched], when.condition == nullptr)) {
      throw SqlError(SqlState::SyntaxError, "unreachable WHEN clause specified after unconditional WHEN clause");
    }
    Override source_only(scope.first_visible, when.matched ? 0 : 1);
    ExprPtr condition = bind_condition(scope, merge_condition, when.condition);
    branches[when.matched].push_back(condition ? condition : make_bool(true));
    branches[when.matched].push_back(does_nothing(when) ? make_null(action_type)
                                                        : make_integer(action_type.id, static_cast<int64_t>(i)));
  }
  auto first_true = [](std::vector<ExprPtr> arguments) {
    arguments.push_back(make_null(action_type));
    return arguments.size() == 1 ? arguments[0] : make_expr(Case{}, action_type, std::move(arguments));
  };
  return make_if(unmatched, first_true(branches[0]), first_true(branches[1]));
}

void refuse_second_change(State& state, OperatorPtr& plan, ColumnId row_id) {
  ColumnId number = state.columns.add(bigint_type, "change");
  const Function* row_number = resolve_built_in(state, "row_number", {}).function;
  plan = make_operator(Window{.partition = {row_id}, .terms = {{number, row_number}}}, std::move(plan));
  ExprPtr is_first = make_compare(Comparison::Equal, state.columns.ref(number), make_integer(TypeId::Int8, 1));
  ExprPtr fail = make_failure(state, SqlState::CardinalityViolation, "MERGE command cannot affect row a second time");
  add_filter(plan, make_if(make_or({make_is_null(state.columns.ref(row_id)), is_first}), make_bool(true), fail));
}

TableRef find_merged_table(State& state, const PgQuery__RangeVar& name) {
  const CatalogObject* object = state.context.catalog.find_relation(qualify(state, name), state.origin.search_path);
  const auto* table = std::get_if<TableRef>(object);
  if (std::get_if<ViewRef>(object) != nullptr || (table != nullptr && (*table)->source_view != ObjectId::None)) {
    throw not_supported("MERGE into a view").at(name.location);
  }
  return find_table(state, name);
}

OperatorPtr join_candidates(Scope& scope, const PgQuery__MergeStmt& statement, Candidates& rows) {
  State& state = scope.state;
  Nodes clauses = FIRN_NODES(statement, merge_when_clauses);
  rows.table = find_merged_table(state, *statement.relation);
  OperatorPtr target = bind_table_scan(scope, rows.table, statement.relation->alias);
  rows.row_id = require_row_id(state, *target->as<Scan>());
  scope.first_visible = 1;
  OperatorPtr plan = bind_from_item(scope, *statement.source_relation);
  scope.first_visible = 0;
  check_range_names(scope, 0, 1);
  bool all_matched =
      std::ranges::all_of(clauses, [](const Node* node) { return node->merge_when_clause->matched != 0; });
  plan = make_join(all_matched ? Join::Kind::Inner : Join::Kind::Left, std::move(plan), std::move(target),
                   bind_condition(scope, clause::join_condition, statement.join_condition));
  rows.action = define(state, plan, choose_action(scope, clauses, rows.row_id), "action");
  add_filter(plan, make_not(make_is_null(state.columns.ref(rows.action))));
  refuse_second_change(state, plan, rows.row_id);

  rows.spool = {state.new_spool(), {rows.row_id, rows.action}};
  for (const Range& range : scope.ranges) {
    if (range.nullable_input != nullptr) row_marker(scope, range);
    for (const Field& field : range.fields) {
      if (std::ranges::count(rows.spool.columns, field.column) == 0) rows.spool.columns.push_back(field.column);
    }
  }
  for (const RowMarker& marker : scope.row_markers) rows.spool.columns.push_back(marker.column);
  return plan;
}

OperatorPtr bind_action(Scope& scope, const Candidates& rows, const PgQuery__MergeWhenClause& when, int64_t number) {
  ColumnTable& columns = scope.state.columns;
  SpoolScan scan{rows.spool.id};
  Renaming copy_of;
  for (ColumnId column : rows.spool.columns) {
    scan.columns.push_back(copy_of[column] = columns.add(columns.type(column), columns.name(column)));
  }
  Override spooled(scope.ranges, scope.ranges);
  for (Range& range : scope.ranges) {
    for (Field& field : range.fields) field.column = copy_of[field.column];
    range.hidden_fields.clear();
  }
  Override markers(scope.row_markers, scope.row_markers);
  for (RowMarker& marker : scope.row_markers) marker.column = copy_of[marker.column];
  OperatorPtr plan = make_operator(std::move(scan));
  add_filter(plan,
             make_compare(Comparison::Equal, columns.ref(copy_of[rows.action]), make_integer(action_type.id, number)));
  if (when.command_type == PG_QUERY__CMD_TYPE__CMD_INSERT) {
    Override source_only(scope.first_visible, 1);
    return bind_merge_insert(scope, rows.table, when, std::move(plan));
  }
  if (when.command_type == PG_QUERY__CMD_TYPE__CMD_UPDATE) {
    return make_update(scope, ChangeTarget(rows.table), std::move(plan), copy_of[rows.row_id],
                       columns_of(scope.ranges[0].fields), FIRN_NODES(when, target_list));
  }
  return make_operator(Delete{{.table = rows.table}, copy_of[rows.row_id]}, std::move(plan));
}

}  // namespace

OperatorPtr bind_merge(Scope& scope, const PgQuery__MergeStmt& statement) {
  Candidates rows;
  OperatorPtr candidates = join_candidates(scope, statement, rows);
  OperatorPtr actions = make_operator(UnionAll{});
  for (size_t i = 0; i < statement.n_merge_when_clauses; ++i) {
    const PgQuery__MergeWhenClause& when = *statement.merge_when_clauses[i]->merge_when_clause;
    if (does_nothing(when)) continue;
    scope.state.count_relation();
    actions->inputs.push_back(bind_action(scope, rows, when, static_cast<int64_t>(i)));
    actions->as<UnionAll>()->sources.emplace_back();
  }
  if (actions->inputs.empty()) actions = make_operator(Values{});
  return make_operator(std::move(rows.spool), std::move(candidates), std::move(actions));
}

}  // namespace firn::sql::binding
