#include <algorithm>
#include <numeric>

#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/types/stored_texts.hpp"
#include "sql/ddl/types/type_statements.hpp"
#include "sql/ddl/types/type_users.hpp"

namespace firn::sql::ddl {

namespace {

// PostgreSQL's limit.
constexpr size_t max_attributes = 1600;

TypeDef find_composite(Draft& draft, const PgQuery__RangeVar& name) {
  const QualifiedName qualified = draft.binder().qualified_name(name);
  if (!draft.catalog().find_type(qualified, draft.context().search_path)) draft.find_relation(qualified);
  return *find_defined_type(draft, qualified, TypeDef::Kind::Composite);
}

ColumnDef attribute_of(Draft& draft, const TypeDef& type, std::string name, const PgQuery__ColumnDef& definition) {
  ColumnDef attribute{std::move(name), column_type(draft, definition)};
  check_storable(attribute);
  check_not_recursive(draft, type.id, attribute.type);
  return attribute;
}

void add_attribute(Draft& draft, TypeDef& type, const PgQuery__ColumnDef& definition) {
  check_column_name(type.attributes, definition.colname);
  if (type.attributes.size() == max_attributes) {
    throw SqlError(SqlState::TooManyColumns, "types can have at most {} attributes", max_attributes);
  }
  type.attributes.push_back(attribute_of(draft, type, definition.colname, definition));
}

// Nothing if there is none and IF EXISTS was given.
std::optional<ptrdiff_t> find_attribute(Draft& draft, const TypeDef& type, std::string_view name,
                                        bool if_exists = false) {
  const auto found = std::ranges::find(type.attributes, name, &ColumnDef::name);
  if (found != type.attributes.end()) return found - type.attributes.begin();
  draft.skip_or_throw(if_exists, SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist",
                                          name, type.name));
  return std::nullopt;
}

void change_attribute(Draft& draft, TypeDef& type, const PgQuery__AlterTableCmd& command, FieldSources& sources) {
  if (command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_AddColumn) {
    add_attribute(draft, type, *command.def->column_def);
    sources.emplace_back();
    return;
  }
  const std::optional<ptrdiff_t> position = find_attribute(draft, type, command.name, command.missing_ok);
  if (!position) return;
  if (command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_DropColumn) {
    type.attributes.erase(type.attributes.begin() + *position);
    sources.erase(sources.begin() + *position);
  } else {
    refuse_if_stored(draft, type.id);
    type.attributes[*position] = attribute_of(draft, type, command.name, *command.def->column_def);
  }
}

}  // namespace

std::string create_composite(Draft& draft, const PgQuery__CompositeTypeStmt& statement) {
  TypeDef type = new_type(draft, draft.binder().qualified_name(*statement.typevar), TypeDef::Kind::Composite);
  for (const Node* node : FIRN_NODES(statement, coldeflist)) add_attribute(draft, type, *node->column_def);
  draft.put(std::move(type));
  return "CREATE TYPE";
}

std::string alter_composite(Draft& draft, const PgQuery__AlterTableStmt& statement) {
  TypeDef type = find_composite(draft, *statement.relation);
  FieldSources sources(type.attributes.size());
  std::iota(sources.begin(), sources.end(), ColumnPosition{0});
  for (const Node* node : FIRN_NODES(statement, cmds)) change_attribute(draft, type, *node->alter_table_cmd, sources);
  const Catalog before = draft.catalog();
  const ObjectId id = draft.put(std::move(type))->id;
  require_texts_to_survive(draft, before);
  rearrange_stored_rows(draft, id, sources);
  return "ALTER TYPE";
}

void rename_attribute(Draft& draft, const PgQuery__RenameStmt& statement) {
  TypeDef type = find_composite(draft, *statement.relation);
  const ptrdiff_t position = find_attribute(draft, type, statement.subname).value_or(0);
  check_column_name(type.attributes, statement.newname);
  type.attributes[position].name = statement.newname;
  const Catalog before = draft.catalog();
  draft.put(std::move(type));
  require_texts_to_survive(draft, before);
}

}  // namespace firn::sql::ddl
