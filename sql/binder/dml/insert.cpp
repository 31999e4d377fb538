#include "sql/binder/dml/insert.hpp"

#include <algorithm>

#include "sql/binder/dml/modification.hpp"
#include "sql/binder/dml/on_conflict.hpp"
#include "sql/binder/expr/arrays.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/names.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/select.hpp"
#include "sql/binder/query/table_functions.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/literals.hpp"

namespace firn::sql::binding {
namespace {

using Generation = ColumnDef::Generation;

// Decides which of the written values reach the table.
class Destination {
 public:
  Destination(const ChangeTarget& target, Nodes listed, PgQuery__OverridingKind overriding)
      : target_(target), listed_(listed), overriding_(overriding) {
    for (const Node* node : listed) add_listed(*node->res_target);
  }

  // Turns a row as it was written, with null for DEFAULT, into one value for each of positions().
  void fit(State& state, std::vector<Target>& row) {
    set_width(row.size(), row.empty() ? -1 : row.back().location);
    std::vector<Target> fitted(positions_.size());
    for (size_t i = 0; i < row.size(); ++i) {
      Target& slot = fitted[listed_.empty() ? i : slots_[i]];
      slot.expr = stored_value(state, i, row[i].expr, slot.expr, row[i].location);
      slot.location = row[i].location;
    }
    row = std::move(fitted);
  }

  const ChangeTarget& target() const { return target_; }
  std::span<const ColumnPosition> positions() const { return positions_; }

 private:
  // A column may be listed again for another of its parts.
  void add_listed(const PgQuery__ResTarget& item) {
    const ColumnPosition position = target_.find_column(item.name, item.location);
    const size_t slot = std::ranges::find(positions_, position) - positions_.begin();
    const size_t first = std::ranges::find(slots_, slot) - slots_.begin();
    if (first == slots_.size()) {
      positions_.push_back(position);
    } else if (item.n_indirection == 0 || listed_[first]->res_target->n_indirection == 0) {
      const bool has_two_names = std::string_view(listed_[first]->res_target->name) != item.name;
      throw SqlError(has_two_names ? SqlState::SyntaxError : SqlState::DuplicateColumn,
                     "column \"{}\" specified more than once", item.name)
          .at(item.location);
    }
    slots_.push_back(slot);
  }

  void set_width(size_t width, int32_t location) {
    if (width > (listed_.empty() ? target_.named_columns().size() : listed_.size())) {
      throw SqlError(SqlState::SyntaxError, "INSERT has more expressions than target columns").at(location);
    }
    if (width < listed_.size()) {
      throw SqlError(SqlState::SyntaxError, "INSERT has more target columns than expressions")
          .at(location_of(listed_[width]));
    }
    while (listed_.empty() && positions_.size() < width) {
      const ColumnPosition position = target_.position_of(positions_.size());
      if (target_.is_view() && std::ranges::count(positions_, position) > 0) {
        throw SqlError(SqlState::SyntaxError, "multiple assignments to same column \"{}\"",
                       target_.column(position).name);
      }
      positions_.push_back(position);
    }
  }

  // `so_far` is null, or what the column holds after the assignments to its other parts.
  ExprPtr stored_value(State& state, size_t index, ExprPtr value, const ExprPtr& so_far, int32_t location) const {
    const ColumnDef& column = target_.column(positions_[listed_.empty() ? index : slots_[index]]);
    if (Nodes subscripts = listed_.empty() ? Nodes() : FIRN_NODES(*listed_[index]->res_target, indirection);
        !subscripts.empty()) {
      if (!value) throw not_supported("setting an array element to DEFAULT");
      if (so_far) state.count_relation();
      Scope without_columns(state);
      without_columns.clause = &clause::values;
      value = assign_element(without_columns, column, so_far ? so_far : make_null(column.type), subscripts, value);
    }
    if (!value) return bind_default(state, column);
    ExprPtr fitted = coerce_to_column(state, value, column, location);
    bool is_identity =
        column.generation == Generation::IdentityAlways || column.generation == Generation::IdentityByDefault;
    if (is_identity && overriding_ == PG_QUERY__OVERRIDING_KIND__OVERRIDING_USER_VALUE)
      return bind_default(state, column);
    bool overrides = overriding_ == PG_QUERY__OVERRIDING_KIND__OVERRIDING_SYSTEM_VALUE;
    if (column.generation == Generation::Stored || (column.generation == Generation::IdentityAlways && !overrides)) {
      throw SqlError(SqlState::GeneratedAlways, "cannot insert a non-DEFAULT value into column \"{}\"", column.name)
          .detail("The column is defined as GENERATED ALWAYS.");
    }
    return fitted;
  }

  const ChangeTarget& target_;
  Nodes listed_;
  PgQuery__OverridingKind overriding_;
  std::vector<ColumnPosition> positions_;
  std::vector<size_t> slots_;  // For each listed item, its place in positions_.
};

// Only such a VALUES may hold DEFAULT, and has each value cast straight to its column.
bool is_plain_values(const PgQuery__SelectStmt& select) {
  return select.n_values_lists > 0 && select.n_sort_clause == 0 && select.limit_count == nullptr &&
         select.limit_offset == nullptr && select.n_locking_clause == 0 && select.with_clause == nullptr;
}

std::vector<Target> bind_row(Scope& scope, Nodes items) {
  std::vector<Target> row;
  for (const Node* item : items) {
    if (is_star(item)) {
      std::ranges::move(expand_star(scope, item), std::back_inserter(row));
    } else {
      row.push_back({.expr = FIRN_NODE_IS(item, SET_TO_DEFAULT) ? nullptr : bind_expression(scope, item),
                     .location = start_of(item)});
    }
  }
  return row;
}

Relation bind_single_row(Scope& scope, Nodes items, Destination& destination) {
  Override within(scope.clause, &clause::inserted_row);
  Relation source{single_row(), bind_row(scope, items)};
  destination.fit(scope.state, source.targets);
  apply_set_calls(scope.state, source.plan, std::exchange(scope.set_calls, {}), nullptr);
  return source;
}

Relation bind_many_rows(Scope& scope, Nodes lists, Destination& destination) {
  Override within(scope.clause, &clause::values);
  Values values;
  std::optional<size_t> width;
  for (const Node* list : lists) {
    std::vector<Target> row = bind_row(scope, list_items(list));
    if (width.value_or(row.size()) != row.size()) {
      throw SqlError(SqlState::SyntaxError, "VALUES lists must all be the same length")
          .at(start_of(list_items(list)[0]));
    }
    width = row.size();
    destination.fit(scope.state, row);
    values.rows.emplace_back();
    for (Target& value : row) values.rows.back().push_back(std::move(value.expr));
  }
  Relation source;
  for (ColumnPosition position : destination.positions()) {
    const ColumnDef& column = destination.target().column(position);
    values.columns.push_back(scope.state.columns.add(column.type, column.name));
    source.targets.push_back({.expr = scope.state.columns.ref(values.columns.back())});
  }
  source.plan = make_operator(std::move(values));
  return source;
}

Relation bind_source(Scope& scope, const Node* node, Destination& destination) {
  if (node == nullptr) return bind_single_row(scope, {}, destination);
  const PgQuery__SelectStmt& select = *node->select_stmt;
  if (!is_plain_values(select)) {
    Relation source = bind_select(scope.state, &scope, select);
    destination.fit(scope.state, source.targets);
    return source;
  }
  Nodes lists = FIRN_NODES(select, values_lists);
  return lists.size() == 1 ? bind_single_row(scope, list_items(lists[0]), destination)
                           : bind_many_rows(scope, lists, destination);
}

// Extends the source's plan until it has a different column for each of the table's.
std::vector<ColumnId> complete_row(State& state, const ChangeTarget& target, std::span<const ColumnPosition> positions,
                                   Relation& source) {
  const TableDef& table = *target.table();
  std::vector<const Target*> given(table.columns.size());
  for (size_t i = 0; i < positions.size(); ++i) given[positions[i]] = &source.targets[i];
  // A value that does not fit has to fail before a default draws from a sequence.
  for (Target& value : source.targets) {
    if (value.expr->as<Cast>() && !is_unrepeatable(value.expr))
      value.expr = state.columns.ref(define(state, source.plan, value.expr, value.name));
  }
  std::vector<ColumnId> row;
  for (size_t i = 0; i < table.columns.size(); ++i) {
    const ColumnDef& column = target.column(static_cast<ColumnPosition>(i));
    if (column.generation == Generation::Stored) {
      row.push_back(state.columns.add(column.type, column.name));
      continue;
    }
    ExprPtr value =
        given[i] ? coerce_to_column(state, given[i]->expr, column, given[i]->location) : bind_default(state, column);
    const auto* existing = value->as<ColumnRef>();
    bool reuse = existing != nullptr && std::ranges::count(row, existing->id) == 0;
    row.push_back(reuse ? existing->id : define(state, source.plan, value, column.name));
  }
  for (size_t i = 0; i < table.columns.size(); ++i) {
    const ColumnDef& column = target.column(static_cast<ColumnPosition>(i));
    if (column.generation != Generation::Stored) continue;
    ExprPtr value = bind_row_expression(state, table, row, clause::generated, column.default_sql);
    define(source.plan, row[i], coerce_to_column(state, value, column));
  }
  return row;
}

}  // namespace

OperatorPtr make_insert(Scope& scope, const ChangeTarget& target, std::span<const ColumnPosition> positions,
                        Relation source) {
  State& state = scope.state;
  const TableRef& table = target.table();
  std::vector<ColumnId> values = complete_row(state, target, positions, source);
  const Range& stored = scope.ranges.emplace_back(make_table_range(state, table, nullptr));
  return make_operator(Insert{make_modification(state, table, columns_of(stored.fields)), std::move(values)},
                       std::move(source.plan));
}

OperatorPtr bind_merge_insert(Scope& scope, const TableRef& table, const PgQuery__MergeWhenClause& when,
                              OperatorPtr input) {
  Override within(scope.clause, &clause::values);
  const ChangeTarget target(table);
  Destination destination(target, FIRN_NODES(when, target_list), when.override);
  Relation source{std::move(input), bind_row(scope, FIRN_NODES(when, values))};
  destination.fit(scope.state, source.targets);
  return make_insert(scope, target, destination.positions(), std::move(source));
}

OperatorPtr bind_insert(Scope& scope, const PgQuery__InsertStmt& statement) {
  const ChangeTarget target(scope.state, *statement.relation, &TriggerDef::on_insert);
  Destination destination(target, FIRN_NODES(statement, cols), statement.override);
  Relation source = bind_source(scope, statement.select_stmt, destination);
  OperatorPtr plan = make_insert(scope, target, destination.positions(), std::move(source));

  plan->as<Insert>()->is_instead = target.instead() != nullptr;
  if (statement.on_conflict_clause != nullptr) bind_on_conflict(scope, target, statement, *plan->as<Insert>());
  target.present(scope.state, scope.ranges.back(), statement.relation->alias, plan,
                 ChangeTarget::Hidden::ApplyCheckOption);
  return plan;
}

}  // namespace firn::sql::binding
