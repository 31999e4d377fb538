// Looks up qualified names in the catalog.
#pragma once

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

inline constexpr std::string_view system_schema_name = "pg_catalog";

// Each checks the database's name, if one is given.
QualifiedName qualify(const State& state, std::span<const std::string_view> names);
QualifiedName qualify(const State& state, const PgQuery__RangeVar& name);

std::string dotted(std::span<const std::string_view> names);
inline bool may_be_built_in(const QualifiedName& name) {
  return name.schema.empty() || name.schema == system_schema_name;
}
// Throws 3F000 if the name has a schema that does not exist.
void check_schema(const State& state, const QualifiedName& name);

// Null if there is none.
const SystemViewDef* find_system_view(const State& state, const QualifiedName& name);
// Throws 42P01.
const CatalogObject& find_relation(State& state, const QualifiedName& name, int32_t location);
// Throws 42809 too.
TableRef find_table(State& state, const PgQuery__RangeVar& name);

}  // namespace firn::sql::binding
