#include "sql/binder/lookup.hpp"

#include "sql/binder/privileges.hpp"

namespace firn::sql::binding {

std::string dotted(std::span<const std::string_view> names) {
  std::string text;
  for (std::string_view name : names) text.append(text.empty() ? "" : ".").append(name);
  return text;
}

QualifiedName qualify(const State& state, std::span<const std::string_view> names) {
  if (names.size() > 3) {
    throw SqlError(SqlState::SyntaxError, "improper qualified name (too many dotted names): {}", dotted(names));
  }
  if (names.size() == 3 && names[0] != state.context.database_name) {
    throw SqlError(SqlState::FeatureNotSupported, "cross-database references are not implemented: {}", dotted(names));
  }
  std::string_view schema = names.size() > 1 ? names[names.size() - 2] : "";
  if (schema == "pg_temp" && !state.context.temporary_schema.empty()) schema = state.context.temporary_schema;
  return {std::string(schema), std::string(names.back())};
}

QualifiedName qualify(const State& state, const PgQuery__RangeVar& name) {
  const std::string_view parts[] = {name.catalogname, name.schemaname, name.relname};
  return located(name.location, [&] { return qualify(state, std::span(parts).subspan(parts[0].empty() ? 1 : 0)); });
}

void check_schema(const State& state, const QualifiedName& name) {
  check_schema_usage(state, name.schema);
  if (!may_be_built_in(name) && state.context.catalog.find_schema(name.schema) == nullptr) {
    throw SqlError(SqlState::InvalidSchemaName, "schema \"{}\" does not exist", name.schema);
  }
}

const SystemViewDef* find_system_view(const State& state, const QualifiedName& name) {
  return sql::find_system_view(state.context.system_views, state.context.catalog, name, state.origin.search_path);
}

const CatalogObject& find_relation(State& state, const QualifiedName& name, int32_t location) {
  located(location, [&] { check_schema_usage(state, name.schema); });
  const CatalogObject* object = state.context.catalog.find_relation(name, state.origin.search_path);
  if (object == nullptr) {
    throw SqlError(SqlState::UndefinedTable, "relation \"{}{}{}\" does not exist", name.schema,
                   name.schema.empty() ? "" : ".", name.name)
        .at(location);
  }
  state.note_use(std::visit([](const auto& definition) { return definition->id; }, *object));
  return *object;
}

TableRef find_table(State& state, const PgQuery__RangeVar& name) {
  QualifiedName qualified = qualify(state, name);
  if (find_system_view(state, qualified) == nullptr) {
    if (const auto* table = std::get_if<TableRef>(&find_relation(state, qualified, name.location))) return *table;
  }
  throw SqlError(SqlState::WrongObjectType, "\"{}\" is not a table", qualified.name);
}

}  // namespace firn::sql::binding
