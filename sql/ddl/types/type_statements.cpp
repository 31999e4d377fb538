// What all kinds of types have in common: names, comments and DROP.
#include "sql/ddl/types/type_statements.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/ddl/dependencies.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/types/stored_texts.hpp"

namespace firn::sql::ddl {

namespace {

bool names_domain(PgQuery__ObjectType kind) {
  return kind == PG_QUERY__OBJECT_TYPE__OBJECT_DOMAIN || kind == PG_QUERY__OBJECT_TYPE__OBJECT_DOMCONSTRAINT;
}

bool names_type_or_part(PgQuery__ObjectType kind) {
  return kind == PG_QUERY__OBJECT_TYPE__OBJECT_TYPE || kind == PG_QUERY__OBJECT_TYPE__OBJECT_ATTRIBUTE ||
         names_domain(kind);
}

std::string type_tag(std::string_view verb, PgQuery__ObjectType kind) {
  return std::string(verb) + (names_domain(kind) ? " DOMAIN" : " TYPE");
}

QualifiedName written_name(const Draft& draft, const Node& name) {
  return draft.qualified_name(FIRN_NODE_IS(&name, TYPE_NAME) ? FIRN_NODES(*name.type_name, names) : list_items(&name));
}

// TYPE serves for a domain too.
TypeRef find_written(Draft& draft, const Node& name, PgQuery__ObjectType kind) {
  return find_defined_type(draft, written_name(draft, name),
                           names_domain(kind) ? std::optional(TypeDef::Kind::Domain) : std::nullopt);
}

bool is_built_in_type(const QualifiedName& name) {
  return (name.schema.empty() || name.schema == "pg_catalog") && find_type(name.name) != nullptr;
}

void check_type_name(Draft& draft, const TypeDef& type) {
  if (draft.catalog().find_type(type.schema, type.name)) {
    throw SqlError(SqlState::DuplicateObject, "type \"{}\" already exists", type.name);
  }
  if (type.kind == TypeDef::Kind::Composite) draft.name_is_free(type.schema, type.name);
}

void move_type(Draft& draft, TypeDef type, ObjectId schema, const std::string& name) {
  type.schema = schema;
  type.name = name;
  check_type_name(draft, type);
  const Catalog before = draft.catalog();
  follow_renamed_type(draft, before, draft.put(std::move(type)));
}

std::string drop_types(Draft& draft, const PgQuery__DropStmt& statement) {
  std::vector<ObjectId> ids;
  for (const Node* node : FIRN_NODES(statement, objects)) {
    const QualifiedName name = written_name(draft, *node);
    const auto path = draft.context().search_path;
    const bool exists = is_built_in_type(name) || find_user_type(draft.catalog(), name, path);
    const bool is_own = !is_built_in_type(name) && std::get_if<TypeRef>(draft.catalog().find_type(name, path));
    if (!exists && statement.missing_ok) {
      draft.notice(fmt::format("type \"{}\" does not exist, skipping", name.name));
    } else if (exists && (!is_own || node->type_name->n_array_bounds > 0) && !names_domain(statement.remove_type)) {
      throw SqlError(SqlState::DependentObjectsStillExist, "cannot drop type {} because it is part of something else",
                     name.name);
    } else {
      ids.push_back(find_written(draft, *node, statement.remove_type)->id);
    }
  }
  drop_objects(draft, std::move(ids), cascades(statement.behavior));
  return type_tag("DROP", statement.remove_type);
}

std::string comment_on_type(Draft& draft, const PgQuery__CommentStmt& statement) {
  const bool on_constraint = statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_DOMCONSTRAINT;
  const Nodes parts = list_items(statement.object);
  TypeDef type = *find_written(draft, on_constraint ? *parts[0] : *statement.object, statement.objtype);
  const auto check =
      on_constraint ? std::ranges::find(type.checks, string_of(parts[1]), &CheckDef::name) : type.checks.end();
  if (on_constraint && check == type.checks.end()) {
    throw SqlError(SqlState::UndefinedObject, "constraint \"{}\" of domain {} does not exist", string_of(parts[1]),
                   type.name);
  }
  (on_constraint ? check->comment : type.comment) = statement.comment;
  draft.put(std::move(type));
  return "COMMENT";
}

std::string rename_type(Draft& draft, const PgQuery__RenameStmt& statement) {
  if (statement.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_ATTRIBUTE) {
    rename_attribute(draft, statement);
  } else if (statement.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_DOMCONSTRAINT) {
    rename_domain_constraint(draft, statement);
  } else {
    const TypeRef type = find_written(draft, *statement.object, statement.rename_type);
    move_type(draft, *type, type->schema, statement.newname);
  }
  return type_tag("ALTER", statement.rename_type);
}

std::string set_type_schema(Draft& draft, const PgQuery__AlterObjectSchemaStmt& statement) {
  const TypeRef type = find_written(draft, *statement.object, statement.object_type);
  const ObjectId schema = draft.creation_schema(statement.newschema);
  if (draft.is_temporary(schema) || draft.is_temporary(type->schema)) {
    throw not_supported("moving a type into or out of a temporary schema");
  }
  if (schema != type->schema) move_type(draft, *type, schema, type->name);
  return type_tag("ALTER", statement.object_type);
}

}  // namespace

bool is_about_type(const Node& statement) {
  switch (statement.node_case) {
    case PG_QUERY__NODE__NODE_DROP_STMT:
      return names_type_or_part(statement.drop_stmt->remove_type);
    case PG_QUERY__NODE__NODE_COMMENT_STMT:
      return names_type_or_part(statement.comment_stmt->objtype);
    case PG_QUERY__NODE__NODE_RENAME_STMT:
      return names_type_or_part(statement.rename_stmt->rename_type);
    case PG_QUERY__NODE__NODE_ALTER_OBJECT_SCHEMA_STMT:
      return names_type_or_part(statement.alter_object_schema_stmt->object_type);
    case PG_QUERY__NODE__NODE_ALTER_TABLE_STMT:
      return names_type_or_part(statement.alter_table_stmt->objtype);
    default:
      return false;
  }
}

std::string change_type(Draft& draft, const Node& statement) {
  switch (statement.node_case) {
    case PG_QUERY__NODE__NODE_DROP_STMT:
      return drop_types(draft, *statement.drop_stmt);
    case PG_QUERY__NODE__NODE_COMMENT_STMT:
      return comment_on_type(draft, *statement.comment_stmt);
    case PG_QUERY__NODE__NODE_RENAME_STMT:
      return rename_type(draft, *statement.rename_stmt);
    case PG_QUERY__NODE__NODE_ALTER_OBJECT_SCHEMA_STMT:
      return set_type_schema(draft, *statement.alter_object_schema_stmt);
    default:
      return alter_composite(draft, *statement.alter_table_stmt);
  }
}

TypeDef new_type(Draft& draft, const QualifiedName& name, TypeDef::Kind kind) {
  TypeDef type{.schema = draft.creation_schema(name.schema), .name = name.name, .kind = kind};
  check_type_name(draft, type);
  type.id = draft.catalog().new_id();
  return type;
}

TypeRef find_defined_type(Draft& draft, const QualifiedName& name, std::optional<TypeDef::Kind> kind) {
  // In the order of TypeDef::Kind.
  constexpr std::string_view kinds[] = {"an enum", "a domain", "a composite type"};
  if (!name.schema.empty()) draft.schema_named(name.schema);
  const auto path = draft.context().search_path;
  if (!is_built_in_type(name) && !find_user_type(draft.catalog(), name, path)) {
    throw SqlError(SqlState::UndefinedObject, "type \"{}\" does not exist", name.name);
  }
  const auto* type = is_built_in_type(name) ? nullptr : std::get_if<TypeRef>(draft.catalog().find_type(name, path));
  if (type != nullptr && kind.value_or((*type)->kind) == (*type)->kind) return *type;
  throw SqlError(SqlState::WrongObjectType, "{} is not {}", name.name, kind ? kinds[raw(*kind)] : "a type of its own");
}

}  // namespace firn::sql::ddl
