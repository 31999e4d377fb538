// RENAME and SET SCHEMA. Stored SQL that uses the old name is edited; the bodies of routines are not, as in PostgreSQL.
#include <algorithm>

#include "sql/ddl/relation_kinds.hpp"
#include "sql/ddl/routine_options.hpp"
#include "sql/ddl/sequences.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/constraints.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/triggers.hpp"
#include "sql/ddl/types/stored_texts.hpp"
#include "sql/ddl/views.hpp"

namespace firn::sql::ddl {

namespace {

bool replace_all(std::string& text, const std::string& old_text, const std::string& new_text) {
  bool replaced = false;
  for (size_t at = text.find(old_text); at != std::string::npos; at = text.find(old_text, at + new_text.size())) {
    text.replace(at, old_text.size(), new_text);
    replaced = true;
  }
  return replaced;
}

void move_sequence(Draft& draft, const SequenceRef& sequence, ObjectId schema, const std::string& name) {
  draft.name_is_free(schema, name);
  SequenceDef moved = *sequence;
  moved.schema = schema;
  moved.name = name;
  const std::string old_literal = sequence_literal(draft.catalog(), sequence);
  const std::string new_literal = sequence_literal(draft.catalog(), draft.put(std::move(moved)));
  for (const TableRef& user : draft.all<TableDef>()) {
    TableDef table = *user;
    bool changed = false;
    for (std::string* sql : expressions_of(table)) changed |= replace_all(*sql, old_literal, new_literal);
    if (changed) draft.put(std::move(table));
  }
}

// A table's indexes, sequences and source view are always in its schema.
void move_belongings(Draft& draft, const TableDef& table, ObjectId schema) {
  if (const ViewRef source = draft.catalog().get<ViewDef>(table.source_view)) {
    draft.name_is_free(schema, source->name);
    draft.change<ViewDef>(source->id, [&](ViewDef& view) { view.schema = schema; });
  }
  for (const auto* indexes : {&table.indexes, &table.unbuilt_indexes}) {
    for (const IndexDef& index : *indexes) draft.name_is_free(schema, index.name);
  }
  for (const SequenceRef& owned : owned_sequences(draft, table.id)) move_sequence(draft, owned, schema, owned->name);
}

void move_relation(Draft& draft, const CatalogObject& relation, ObjectId schema, const std::string& name) {
  if (const auto* sequence = std::get_if<SequenceRef>(&relation)) return move_sequence(draft, *sequence, schema, name);
  draft.name_is_free(schema, name);
  const Catalog before = draft.catalog();
  DependentViews views(draft, id_of(relation));
  const auto move = [&](auto& def) {
    def.schema = schema;
    def.name = name;
  };
  if (const auto* table = std::get_if<TableRef>(&relation)) {
    if (schema != (*table)->schema) move_belongings(draft, **table, schema);
    draft.change<TableDef>((*table)->id, move);
  } else {
    draft.change<ViewDef>(id_of(relation), move);
  }
  views.relation_was_renamed();
  follow_renamed_type(draft, before, CatalogObject(*draft.catalog().find(id_of(relation))));
}

void rename_column(Draft& draft, const CatalogObject& relation, const std::string& old_name, const std::string& name) {
  const std::vector<ColumnDef>* columns = columns_of(&relation);
  if (!columns || std::ranges::count(*columns, old_name, &ColumnDef::name) == 0) {
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" does not exist", old_name);
  }
  check_column_name(*columns, name);
  DependentViews views(draft, id_of(relation));
  const auto rename_in = [&](auto& def) { std::ranges::find(def.columns, old_name, &ColumnDef::name)->name = name; };
  if (std::holds_alternative<ViewRef>(relation)) {
    draft.change<ViewDef>(id_of(relation), rename_in);
  } else {
    draft.change<TableDef>(id_of(relation), [&](TableDef& table) {
      rename_in(table);
      rename_column_in_triggers(table, old_name, name);
      for (std::string* sql : expressions_of(table)) *sql = with_column_renamed(*sql, old_name, name);
    });
  }
  views.column_was_renamed(old_name, name);
}

void rename_index(Draft& draft, const TableDef& indexed, std::string_view old_name, const std::string& name) {
  draft.name_is_free(indexed.schema, name);
  draft.change<TableDef>(indexed.id, [&](TableDef& table) {
    IndexDef& index = *find_index(table, old_name);
    if (index.role != IndexDef::Role::Plain) check_constraint_name(table, name);
    index.name = name;
  });
}

void rename_constraint(Draft& draft, const TableDef& owner, std::string_view old_name, const std::string& name) {
  if (!has_constraint(owner, old_name)) throw no_such_constraint(owner, old_name);
  check_constraint_name(owner, name);
  TableDef table = owner;
  const auto check = std::ranges::find(table.checks, old_name, &CheckDef::name);
  const auto key = std::ranges::find(table.foreign_keys, old_name, &ForeignKeyDef::name);
  if (check == table.checks.end() && key == table.foreign_keys.end()) return rename_index(draft, owner, old_name, name);
  (check != table.checks.end() ? check->name : key->name) = name;
  draft.put(std::move(table));
}

}  // namespace

std::string rename(Draft& draft, const PgQuery__RenameStmt& statement) {
  if (statement.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_TRIGGER) return rename_trigger(draft, statement);
  if (FIRN_NODE_IS(statement.object, OBJECT_WITH_ARGS)) return rename_routine(draft, statement);
  const bool of_column = statement.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_COLUMN;
  const bool of_constraint = statement.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_TABCONSTRAINT;
  PgQuery__ObjectType kind = of_column ? statement.relation_type : statement.rename_type;
  if (of_constraint) kind = PG_QUERY__OBJECT_TYPE__OBJECT_TABLE;
  std::string tag = "ALTER " + keyword_of(kind);
  if (kind == PG_QUERY__OBJECT_TYPE__OBJECT_SCHEMA) return rename_schema(draft, statement);
  if (!statement.relation) throw not_supported(tag + " RENAME");

  const QualifiedName name = draft.binder().qualified_name(*statement.relation);
  const bool names_index = draft.catalog().find_indexed_table(name, draft.context().search_path) != nullptr;
  if (kind == PG_QUERY__OBJECT_TYPE__OBJECT_INDEX ||
      (statement.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_TABLE && names_index)) {
    const TableRef table = find_table_of_index(draft, name, statement.missing_ok);
    if (table) rename_index(draft, *table, name.name, statement.newname);
  } else if (const auto relation = find_altered(draft, name, kind, statement.missing_ok)) {
    if (of_column) {
      rename_column(draft, *relation, statement.subname, statement.newname);
    } else if (of_constraint) {
      rename_constraint(draft, *draft.binder().find_table(*statement.relation), statement.subname, statement.newname);
    } else {
      move_relation(draft, *relation, schema_of(*relation), statement.newname);
    }
  }
  return tag;
}

std::string set_schema(Draft& draft, const PgQuery__AlterObjectSchemaStmt& statement) {
  if (FIRN_NODE_IS(statement.object, OBJECT_WITH_ARGS)) return set_routine_schema(draft, statement);
  std::string tag = "ALTER " + keyword_of(statement.object_type);
  if (!statement.relation) throw not_supported(tag + " SET SCHEMA");
  const std::optional<CatalogObject> relation = find_altered(draft, draft.binder().qualified_name(*statement.relation),
                                                             statement.object_type, statement.missing_ok);
  if (!relation) return tag;
  const ObjectId schema = draft.creation_schema(statement.newschema);
  if (draft.is_temporary(schema) || draft.is_temporary(schema_of(*relation))) {
    throw not_supported("moving a relation into or out of a temporary schema");
  }
  const auto* sequence = std::get_if<SequenceRef>(&*relation);
  if (sequence && (*sequence)->owner_table != ObjectId::None) throw not_supported("moving an owned sequence");
  if (schema != schema_of(*relation)) move_relation(draft, *relation, schema, name_of(*relation));
  return tag;
}

}  // namespace firn::sql::ddl
