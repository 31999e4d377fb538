// The names that DDL makes up, and the ways in which it spells those that exist.
#pragma once

#include <functional>

#include "sql/catalog/catalog.hpp"

namespace firn::sql::ddl {

// PostgreSQL's table_columns_suffix, shortened to fit and numbered until `is_taken` says no.
std::string generate_name(std::string_view table, std::span<const std::string> columns, std::string_view suffix,
                          const std::function<bool(const std::string&)>& is_taken);

// Throws 42939 for a name that only the system may give to a schema.
void check_schema_name(std::string_view name);

// Qualified and quoted, for generated SQL.
std::string sql_name(const Catalog& catalog, const CatalogObject& object);
// For messages: "table", "view" and so on.
std::string_view kind_of(const CatalogObject& object);
// For messages: "table t", "function f(integer)".
std::string describe(const CatalogObject& object);

std::vector<std::string> column_names(const TableDef& table, std::span<const ColumnPosition> positions);
std::string joined(std::span<const std::string> items, std::string_view separator);

}  // namespace firn::sql::ddl
