#include <algorithm>

#include "sql/ddl/relation_kinds.hpp"
#include "sql/ddl/routines.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/constraints.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/triggers.hpp"

namespace firn::sql::ddl {

namespace {

// Calls `edit` with a copy of the object, whatever its kind, and stores that.
void change_object(Draft& draft, const CatalogObject& object, const auto& edit) {
  const auto change_def = [&](const auto& shared) {
    auto def = *shared;
    edit(def);
    draft.put(std::move(def));
  };
  std::visit(change_def, object);
}

void comment_on_column(Draft& draft, Nodes names, const std::string& text) {
  if (names.size() < 2) throw SqlError(SqlState::SyntaxError, "column name must be qualified");
  const CatalogObject relation = draft.find_with_columns(draft.qualified_name(names.first(names.size() - 1)));
  const std::string_view name = string_of(names.back());
  const std::vector<ColumnDef>* columns =
      std::holds_alternative<TypeRef>(relation) ? &std::get<TypeRef>(relation)->attributes : columns_of(&relation);
  if (!columns || std::ranges::count(*columns, name, &ColumnDef::name) == 0) {
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", name,
                   name_of(relation));
  }
  change_object(draft, relation, [&](auto& def) {
    if constexpr (requires { def.columns; }) std::ranges::find(def.columns, name, &ColumnDef::name)->comment = text;
    if constexpr (requires { def.attributes; })
      std::ranges::find(def.attributes, name, &ColumnDef::name)->comment = text;
  });
}

void comment_on_constraint(Draft& draft, Nodes names, const std::string& text) {
  const QualifiedName owner = draft.qualified_name(names.first(names.size() - 1));
  const std::string_view name = string_of(names.back());
  draft.change<TableDef>(id_of(*find_relation_of_kind(draft, owner, PG_QUERY__OBJECT_TYPE__OBJECT_TABLE, false)),
                         [&](TableDef& table) {
                           if (!has_constraint(table, name)) throw no_such_constraint(table, name);
                           const auto set = [&](auto& constraints, auto comment) {
                             for (auto& constraint : constraints) {
                               if (constraint.name == name) constraint.*comment = text;
                             }
                           };
                           set(table.checks, &CheckDef::comment);
                           set(table.foreign_keys, &ForeignKeyDef::comment);
                           set(table.indexes, &IndexDef::constraint_comment);
                         });
}

CatalogObject find_object(Draft& draft, const Node& name, PgQuery__ObjectType kind) {
  keyword_of(kind);
  if (kind == PG_QUERY__OBJECT_TYPE__OBJECT_SCHEMA)
    return *draft.catalog().find(draft.schema_named(string_of(&name)).id);
  if (FIRN_NODE_IS(&name, OBJECT_WITH_ARGS)) return find_routine(draft, *name.object_with_args, kind, false);
  return *find_relation_of_kind(draft, draft.qualified_name(list_items(&name)), kind, false);
}

}  // namespace

std::string comment(Draft& draft, const PgQuery__CommentStmt& statement) {
  const std::string text = statement.comment;
  if (statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_COLUMN) {
    comment_on_column(draft, list_items(statement.object), text);
  } else if (statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_TABCONSTRAINT) {
    comment_on_constraint(draft, list_items(statement.object), text);
  } else if (statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_TRIGGER) {
    comment_on_trigger(draft, list_items(statement.object), text);
  } else if (statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_INDEX) {
    const QualifiedName name = draft.qualified_name(list_items(statement.object));
    draft.change<TableDef>(find_table_of_index(draft, name, false)->id,
                           [&](TableDef& table) { find_index(table, name.name)->comment = text; });
  } else {
    change_object(draft, find_object(draft, *statement.object, statement.objtype),
                  [&](auto& def) { def.comment = text; });
  }
  return "COMMENT";
}

}  // namespace firn::sql::ddl
