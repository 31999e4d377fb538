// The relations of pg_catalog and information_schema. They are the same in every database, so no Catalog holds them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sql/catalog/catalog.hpp"

namespace firn::sql {

struct SystemViewDef {
  ObjectId id;
  ObjectId schema;
  std::string name;
  bool is_table = false;  // To clients. One that is has the column tableoid.
  std::vector<ColumnDef> columns;
  std::vector<std::optional<Value>> constants;  // For each column: its value, if that is the same in all rows.
  // Yields the columns that are not constant, in any types that can be cast to theirs. If it is empty, the engine
  // supplies the rows when they are read.
  std::string query;
};

// Null if the name means none of `views`. Like PostgreSQL, it looks in pg_catalog before the search path.
const SystemViewDef* find_system_view(std::span<const SystemViewDef> views, const Catalog& catalog,
                                      const QualifiedName& name, std::span<const std::string> search_path);
const SystemViewDef* find_system_view(std::span<const SystemViewDef> views, ObjectId id);

std::string_view schema_name_of(const SystemViewDef& view);

}  // namespace firn::sql
