#include "sql/binder/dml/on_conflict.hpp"

#include <algorithm>
#include <ranges>

#include "sql/binder/dml/assignments.hpp"
#include "sql/binder/dml/modification.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/index_expressions.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/plan/implication.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

// The rows that the clause sees. No operator lies between the table and its expressions, so each of those has to
// compute the columns of a view that it uses.
class ConflictRows {
 public:
  ConflictRows(Scope& scope, const ChangeTarget& target) : scope_(scope), target_(target) {}

  Range& add_range(std::span<const ColumnId> row, const PgQuery__Alias* alias, ChangeTarget::Hidden hidden) {
    add_row_range(scope_, *target_.table(), row);
    Range& range = scope_.ranges.back();
    range.schema = scope_.state.context.catalog.get<SchemaDef>(target_.table()->schema)->name;
    target_.present(scope_.state, range, alias, computed_, hidden);
    return range;
  }

  ExprPtr with_view_columns(ExprPtr expr) const {
    for (const Operator* op = computed_.get(); expr && !op->inputs.empty(); op = op->inputs[0].get()) {
      if (const auto* map = op->as<Map>()) expr = with_definitions(std::move(expr), *map);
    }
    return expr;
  }

  // The views' own conditions come first. `condition` and the result may be null.
  ExprPtr with_view_conditions(ExprPtr condition) const {
    for (const Operator* op = computed_.get(); !op->inputs.empty(); op = op->inputs[0].get()) {
      const auto* filter = op->as<Filter>();
      if (filter != nullptr)
        condition = condition ? make_if(filter->condition, condition, make_bool(false)) : filter->condition;
    }
    return with_view_columns(std::move(condition));
  }

 private:
  static ExprPtr with_definitions(ExprPtr expr, const Map& map) {
    for (const auto& [column, value] : std::views::reverse(map.definitions)) {
      if (!used_columns(*expr).contains(column)) continue;
      if (has_subquery(*value)) throw not_supported("a view's subquery in ON CONFLICT");
      expr = make_expr(Let{column}, expr->type, {value, expr});
    }
    return expr;
  }

  Scope& scope_;
  const ChangeTarget& target_;
  OperatorPtr computed_ = single_row();
};

struct InferredKey {
  ExprPtr value;
  std::string_view operator_class;
};

InferredKey bind_inferred_key(Scope& scope, const ChangeTarget& target, std::span<const ColumnId> row,
                              const PgQuery__IndexElem& element) {
  if (element.ordering != PG_QUERY__SORT_BY_DIR__SORTBY_DEFAULT ||
      element.nulls_ordering != PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_DEFAULT) {
    throw SqlError(SqlState::InvalidColumnReference, "an ordering is not allowed in ON CONFLICT clause");
  }
  return {element.expr != nullptr ? settle(scope.state, bind_expression(scope, clause::index, element.expr))
                                  : scope.state.columns.ref(row[target.find_column(element.name, -1)]),
          element.n_opclass > 0 ? string_of(FIRN_NODES(element, opclass).back()) : ""};
}

// The order of the keys does not matter, and neither do repetitions.
bool has_keys(const IndexDef& index, std::span<const ExprPtr> own, std::span<const InferredKey> wanted) {
  std::vector<bool> named(own.size());
  for (const InferredKey& key : wanted) {
    bool found = false;
    for (size_t part = 0; part < own.size(); ++part) {
      if (!equivalent(own[part], key.value)) continue;
      named[part] = true;
      // A type's default class has no name in the catalog, and no class for patterns is a default.
      const std::string_view own_class = index.keys.empty() ? std::string_view() : index.keys[part].operator_class;
      found |= key.operator_class.empty() || key.operator_class == own_class ||
               (own_class.empty() && !key.operator_class.ends_with("pattern_ops"));
    }
    if (!found) return false;
  }
  return std::ranges::count(named, false) == 0;
}

std::vector<uint32_t> unique_indexes(const TableDef& table, const std::function<bool(const IndexDef&)>& is_wanted) {
  std::vector<uint32_t> found;
  for (uint32_t i = 0; i < table.indexes.size(); ++i) {
    if (table.indexes[i].deferrable && is_wanted(table.indexes[i]))
      throw SqlError(SqlState::ObjectNotInPrerequisiteState, "ON CONFLICT cannot use the deferrable key \"{}\"",
                     table.indexes[i].name);
    if (table.indexes[i].unique && is_wanted(table.indexes[i])) found.push_back(i);
  }
  return found;
}

std::vector<uint32_t> infer_arbiters(Scope& scope, const ChangeTarget& target, std::span<const ColumnId> row,
                                     const PgQuery__InferClause& infer) {
  const TableDef& table = *target.table();
  // Their values decide which index is meant, so no other literals may take their place.
  Override untracked(scope.state.origin.tracked_source, {});
  std::vector<InferredKey> wanted;
  for (const Node* node : FIRN_NODES(infer, index_elems))
    wanted.push_back(bind_inferred_key(scope, target, row, *node->index_elem));
  const ExprPtr promise = bind_condition(scope, clause::index, infer.where_clause);
  std::vector<uint32_t> arbiters = unique_indexes(table, [&](const IndexDef& index) {
    const auto [keys, predicate] = bind_index(scope.state, table, index, row);
    return has_keys(index, keys, wanted) && (!predicate || (promise && implies({&promise, 1}, predicate)));
  });
  if (!arbiters.empty()) return arbiters;
  throw SqlError(SqlState::InvalidColumnReference,
                 "there is no unique constraint matching the ON CONFLICT specification");
}

std::vector<uint32_t> named_arbiter(const TableDef& table, std::string_view name) {
  std::vector<uint32_t> arbiters = unique_indexes(
      table, [&](const IndexDef& index) { return index.role != IndexDef::Role::Plain && index.name == name; });
  if (!arbiters.empty()) return arbiters;
  if (std::ranges::count(table.checks, name, &CheckDef::name) +
          std::ranges::count(table.foreign_keys, name, &ForeignKeyDef::name) >
      0) {
    throw SqlError(SqlState::WrongObjectType, "constraint in ON CONFLICT clause has no associated index");
  }
  throw SqlError(SqlState::UndefinedObject, "constraint \"{}\" for table \"{}\" does not exist", name, table.name);
}

std::vector<uint32_t> find_arbiters(Scope& scope, const ChangeTarget& target, std::span<const ColumnId> row,
                                    const PgQuery__InferClause* infer) {
  if (infer == nullptr) return unique_indexes(*target.table(), [](const IndexDef&) { return true; });
  if (*infer->conname != '\0') return named_arbiter(*target.table(), infer->conname);
  return located(infer->location, [&] { return infer_arbiters(scope, target, row, *infer); });
}

}  // namespace

void bind_on_conflict(Scope& scope, const ChangeTarget& target, const PgQuery__InsertStmt& statement, Insert& insert) {
  const PgQuery__OnConflictClause& clause = *statement.on_conflict_clause;
  Insert::OnConflict& conflict = insert.on_conflict.emplace(Insert::OnConflict{});
  Override for_conflict(scope.ranges, {});
  ConflictRows rows(scope, target);
  const std::vector<ColumnId> existing = columns_of(make_fields(scope.state, insert.table->columns));
  rows.add_range(existing, statement.relation->alias, ChangeTarget::Hidden::RefuseAsConflict);
  conflict.arbiters = find_arbiters(scope, target, existing, clause.infer);
  conflict.update = clause.action == PG_QUERY__ON_CONFLICT_ACTION__ONCONFLICT_UPDATE;
  if (!conflict.update) return;
  if (clause.infer == nullptr) {
    throw SqlError(SqlState::SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name")
        .at(clause.location);
  }
  conflict.existing = existing;
  conflict.excluded = columns_of(make_fields(scope.state, insert.table->columns));
  Range& excluded = rows.add_range(conflict.excluded, nullptr, ChangeTarget::Hidden::Show);
  excluded.name = "excluded";
  excluded.schema.clear();
  conflict.assignments = bind_assignments(scope, target, existing, FIRN_NODES(clause, target_list), nullptr);
  for (Assignment& assignment : conflict.assignments) assignment.value = rows.with_view_columns(assignment.value);
  conflict.condition = rows.with_view_conditions(bind_condition(scope, clause::where, clause.where_clause));
}

}  // namespace firn::sql::binding
