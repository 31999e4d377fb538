#include "sql/ddl/absent_objects.hpp"
#include "sql/ddl/dependencies.hpp"
#include "sql/ddl/relation_kinds.hpp"
#include "sql/ddl/routines.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/triggers.hpp"

namespace firn::sql::ddl {

namespace {

void drop_plain_index(Draft& draft, const QualifiedName& name, const PgQuery__DropStmt& statement) {
  const TableRef table = find_table_of_index(draft, name, statement.missing_ok);
  if (!table) return;
  TableEdit edit(draft, table);
  if (find_index(edit.table(), name.name)->role != IndexDef::Role::Plain) {
    throw SqlError(SqlState::DependentObjectsStillExist, "cannot drop index {} because a constraint requires it",
                   name.name)
        .hint("Drop the constraint instead.");
  }
  drop_index(edit, name.name, cascades(statement.behavior));
  edit.finish();
}

std::optional<ObjectId> find_schema_to_drop(Draft& draft, std::string_view name, bool if_exists) {
  const SchemaDef* schema = draft.catalog().find_schema(name);
  if (!schema) {
    draft.skip_or_throw(if_exists, SqlError(SqlState::InvalidSchemaName, "schema \"{}\" does not exist", name));
    return std::nullopt;
  }
  if (schema->id == system_schema || schema->id == information_schema) {
    throw SqlError(SqlState::DependentObjectsStillExist, "cannot drop schema {} because the system requires it", name);
  }
  return schema->id;
}

std::optional<ObjectId> find_object_to_drop(Draft& draft, const Node& name, const PgQuery__DropStmt& statement) {
  if (statement.remove_type == PG_QUERY__OBJECT_TYPE__OBJECT_SCHEMA) {
    return find_schema_to_drop(draft, string_of(&name), statement.missing_ok);
  }
  if (FIRN_NODE_IS(&name, OBJECT_WITH_ARGS)) {
    const RoutineRef routine = find_routine(draft, *name.object_with_args, statement.remove_type, statement.missing_ok);
    return routine ? std::optional(routine->id) : std::nullopt;
  }
  const std::optional<CatalogObject> relation = find_relation_of_kind(draft, draft.qualified_name(list_items(&name)),
                                                                      statement.remove_type, statement.missing_ok);
  return relation ? std::optional(id_of(*relation)) : std::nullopt;
}

}  // namespace

std::string drop(Draft& draft, const PgQuery__DropStmt& statement) {
  if (statement.remove_type == PG_QUERY__OBJECT_TYPE__OBJECT_TRIGGER) return drop_trigger(draft, statement);
  if (std::optional<std::string> skipped = skip_absent_objects(draft, statement)) return *skipped;
  std::string tag = "DROP " + keyword_of(statement.remove_type);
  std::vector<ObjectId> ids;
  for (const Node* name : FIRN_NODES(statement, objects)) {
    if (statement.remove_type == PG_QUERY__OBJECT_TYPE__OBJECT_INDEX) {
      drop_plain_index(draft, draft.qualified_name(list_items(name)), statement);
    } else if (const auto id = find_object_to_drop(draft, *name, statement)) {
      ids.push_back(*id);
    }
  }
  drop_objects(draft, std::move(ids), cascades(statement.behavior));
  return tag;
}

}  // namespace firn::sql::ddl
