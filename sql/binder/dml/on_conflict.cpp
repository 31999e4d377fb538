#include "sql/binder/dml/on_conflict.hpp"

#include <set>

#include "sql/binder/dml/assignments.hpp"
#include "sql/binder/dml/modification.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"

namespace firn::sql::binding {
namespace {

SqlError no_arbiter() {
  return {SqlState::InvalidColumnReference, "there is no unique constraint matching the ON CONFLICT specification"};
}

std::set<ColumnPosition> named_columns(const TableDef& table, const PgQuery__InferClause& infer) {
  std::set<ColumnPosition> columns;
  for (const Node* node : FIRN_NODES(infer, index_elems)) {
    const PgQuery__IndexElem& element = *node->index_elem;
    if (element.ordering != PG_QUERY__SORT_BY_DIR__SORTBY_DEFAULT ||
        element.nulls_ordering != PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_DEFAULT) {
      throw SqlError(SqlState::InvalidColumnReference, "an ordering is not allowed in ON CONFLICT clause")
          .at(infer.location);
    }
    std::string_view name = element.name;
    if (FIRN_NODE_IS(element.expr, COLUMN_REF)) name = string_of(FIRN_NODES(*element.expr->column_ref, fields).back());
    if (name.empty()) throw no_arbiter();
    columns.insert(find_column(table, name, infer.location));
  }
  return columns;
}

std::vector<uint32_t> find_arbiters(const TableDef& table, const PgQuery__InferClause* infer) {
  std::string_view constraint = infer != nullptr ? infer->conname : "";
  std::set<ColumnPosition> columns = infer != nullptr ? named_columns(table, *infer) : std::set<ColumnPosition>();
  auto matches = [&](const IndexDef& index) {
    if (!constraint.empty()) return index.role != IndexDef::Role::Plain && index.name == constraint;
    return infer == nullptr || std::set(index.columns.begin(), index.columns.end()) == columns;
  };
  std::vector<uint32_t> arbiters;
  for (uint32_t i = 0; i < table.indexes.size(); ++i) {
    if (table.indexes[i].unique && matches(table.indexes[i])) arbiters.push_back(i);
  }
  if (!arbiters.empty() || infer == nullptr) return arbiters;
  if (constraint.empty()) throw no_arbiter();
  throw SqlError(SqlState::UndefinedObject, "unique constraint \"{}\" for table \"{}\" does not exist", constraint,
                 table.name);
}

}  // namespace

void bind_on_conflict(Scope& scope, const PgQuery__InsertStmt& statement, Insert& insert) {
  const PgQuery__OnConflictClause& clause = *statement.on_conflict_clause;
  Insert::OnConflict& conflict = insert.on_conflict.emplace(Insert::OnConflict{});
  conflict.arbiters = find_arbiters(*insert.table, clause.infer);
  // The predicate only serves to find partial indexes; a whole index satisfies any.
  if (clause.infer != nullptr) bind_condition(scope, clause::check, clause.infer->where_clause);
  conflict.update = clause.action == PG_QUERY__ON_CONFLICT_ACTION__ONCONFLICT_UPDATE;
  if (!conflict.update) return;
  if (clause.infer == nullptr) {
    throw SqlError(SqlState::SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name")
        .at(clause.location);
  }
  Override for_conflict(scope.ranges, {make_table_range(scope.state, insert.table, statement.relation->alias)});
  conflict.existing = columns_of(scope.ranges[0].fields);
  add_row_range(scope, *insert.table, insert.values);
  scope.ranges.back().name = "excluded";
  conflict.assignments =
      bind_assignments(scope, *insert.table, conflict.existing, FIRN_NODES(clause, target_list), nullptr);
  conflict.condition = bind_condition(scope, clause::where, clause.where_clause);
}

}  // namespace firn::sql::binding
