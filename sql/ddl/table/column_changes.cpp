// Drops a column or changes its type, with all that refers to it.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/ddl/dependencies.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/sequences.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/table/hidden_columns.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/triggers.hpp"
#include "sql/ddl/types/type_users.hpp"
#include "sql/ddl/views.hpp"

namespace firn::sql::ddl {

namespace {

bool has(std::span<const ColumnPosition> positions, ColumnPosition position) {
  return std::ranges::count(positions, position) > 0;
}

std::optional<ColumnPosition> generated_from(const TableDef& table, std::string_view name) {
  for (ColumnPosition position = 0; position < table.columns.size(); ++position) {
    const ColumnDef& column = table.columns[position];
    if (is_generated(column) && uses_column(column.default_sql, name)) return position;
  }
  return std::nullopt;
}

void drop_constraints_on(TableEdit& edit, ColumnPosition position, bool cascade) {
  TableDef& table = edit.table();
  const std::string name = table.columns[position].name;
  std::erase_if(table.checks, [&](const CheckDef& check) { return uses_column(check.sql, name); });
  std::erase_if(table.foreign_keys, [&](const ForeignKeyDef& key) { return has(key.columns, position); });
  const auto uses_it = [&](const IndexDef& index) { return index_uses_column(table, index, position); };
  std::erase_if(table.unbuilt_indexes, uses_it);
  for (const IndexDef& index : std::vector(table.indexes)) {
    if (uses_it(index)) drop_index(edit, index.name, cascade);
  }
}

// Renumbers the columns after the dropped one wherever they are referred to by position.
void close_gap(TableEdit& edit, ColumnPosition dropped) {
  const auto shift = [&](std::span<ColumnPosition> positions) {
    for (ColumnPosition& position : positions) position -= position > dropped ? 1 : 0;
  };
  Draft& draft = edit.draft();
  TableDef& table = edit.table();
  table.columns.erase(table.columns.begin() + dropped);
  if (!table.column_groups.empty()) table.column_groups.erase(table.column_groups.begin() + dropped);
  if (table.partition_key == dropped) table.partition_key.reset();
  if (table.partition_key) shift({&*table.partition_key, 1});
  for (auto* indexes : {&table.indexes, &table.unbuilt_indexes}) {
    for (IndexDef& index : *indexes)
      renumber_columns(index, [&](ColumnPosition at) { return at - (at > dropped ? 1 : 0); });
  }
  for (ForeignKeyDef& key : table.foreign_keys) {
    shift(key.columns);
    shift(key.set_columns);
  }
  edit.publish();
  for (const SequenceRef& owned : owned_sequences(draft, table.id)) {
    draft.change<SequenceDef>(owned->id, [&](SequenceDef& sequence) { shift({&sequence.owner_column, 1}); });
  }
  for (const TableRef& referencing : draft.catalog().find_referencing_tables(table.id)) {
    draft.change<TableDef>(referencing->id, [&](TableDef& child) {
      for (ForeignKeyDef& key : child.foreign_keys) {
        if (key.parent == table.id) shift(key.parent_columns);
      }
    });
  }
  edit.reload();
}

// Everything that uses the column has to make sense with its new type.
void recheck_users(TableEdit& edit, ColumnPosition position) {
  Draft& draft = edit.draft();
  const TableRef table = edit.publish();
  const ColumnDef& column = table->columns[position];
  check_storable(column);
  if (!is_generated(column)) draft.binder().bind_default(column);
  check_generated_columns(edit);
  for (const CheckDef& check : table->checks) {
    require_boolean(draft.binder(), bind_over_table(draft.binder(), *table, check.sql, clause::check), "CHECK");
  }
  if (table->partition_key == position) require_ordered(column.type);
  for (const IndexDef& index : table->indexes)
    std::ranges::for_each(check_index(draft, *table, index), require_ordered);
  for (const ForeignKeyDef& key : table->foreign_keys) {
    if (!has(key.columns, position)) continue;
    check_key_types(draft, *table, key);
    if (key.validated) edit.validate(key.name);
  }
  for (const TableRef& child : draft.catalog().find_referencing_tables(table->id)) {
    for (const ForeignKeyDef& key : child->foreign_keys) {
      if (key.parent != table->id || !has(key.parent_columns, position)) continue;
      check_key_types(draft, *child, key);
      if (key.validated) edit.validate_reference(child->id, key.name);
    }
  }
}

}  // namespace

void drop_column(TableEdit& edit, ColumnPosition position, bool cascade) {
  Draft& draft = edit.draft();
  const std::string name = edit.table().columns[position].name;
  const std::string description = fmt::format("column {} of table {}", name, edit.table().name);
  while (const auto generated = generated_from(edit.table(), name)) {
    draft.cascade_or_throw(cascade, description, "column " + edit.table().columns[*generated].name);
    drop_column(edit, *generated, cascade);
  }
  position = column_position(edit.table(), name);

  edit.publish();
  std::vector<ObjectId> dependents;
  for (const ViewRef& view : DependentViews(draft, edit.table().id).users_of(name)) {
    draft.cascade_or_throw(cascade, description, describe(view));
    dependents.push_back(view->id);
  }
  for (const SequenceRef& owned : owned_sequences(draft, edit.table().id, position)) dependents.push_back(owned->id);
  drop_constraints_on(edit, position, cascade);
  drop_column_from_triggers(draft, edit.table(), position, cascade);
  edit.table().columns[position].default_sql.clear();
  edit.table().columns[position].generation = ColumnDef::Generation::None;
  edit.publish();
  drop_objects(draft, std::move(dependents), cascade);
  edit.reload();

  close_gap(edit, position);
  edit.column_was_dropped(position);
}

void retype_column(TableEdit& edit, ColumnPosition position, const PgQuery__ColumnDef& definition) {
  Draft& draft = edit.draft();
  ColumnDef& column = edit.table().columns[position];
  if (generated_from(edit.table(), column.name) ||
      !DependentViews(draft, edit.publish()->id).users_of(column.name).empty()) {
    throw not_supported("changing the type of a column that a view or a generated column uses");
  }
  const auto uses_it = [&](const TriggerDef& trigger) { return trigger_uses_column(edit.table(), trigger, position); };
  if (std::ranges::any_of(edit.table().triggers, uses_it))
    throw not_supported("changing the type of a column that a trigger names");
  if (is_generated(column) && definition.raw_default) {
    throw SqlError(SqlState::InvalidColumnDefinition, "generated column \"{}\" takes no USING clause", column.name);
  }
  const Type type = column_type(draft, definition);
  // An untyped literal as the default has the column's old type.
  if (!column.default_sql.empty() && column.generation == ColumnDef::Generation::None &&
      draft.binder().bind_expression(column.default_sql)->type.id == TypeId::Unknown) {
    const CatalogTypes qualified(draft.catalog(), {});
    column.default_sql =
        fmt::format("CAST({} AS {})", column.default_sql,
                    is_user_type(column.type.id) ? type_name({column.type.id}, &qualified)
                                                 : "pg_catalog." + quoted_name(type_info(column.type.id).name));
  }
  check_not_recursive(draft, edit.table().id, type);
  column.type = type;
  if (is_identity(column)) {
    for (const SequenceRef& owned : owned_sequences(draft, edit.table().id, position)) {
      change_sequence(draft, *owned, {}, type.id);
    }
  }
  edit.column_was_retyped(position, definition.raw_default);
  recheck_users(edit, position);
}

}  // namespace firn::sql::ddl
