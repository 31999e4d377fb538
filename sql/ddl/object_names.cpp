#include "sql/ddl/object_names.hpp"

#include "common/error.hpp"
#include "common/overloaded.hpp"
#include "common/types/type_info.hpp"
#include "sql/catalog/identifier.hpp"

namespace firn::sql::ddl {

namespace {

// The longer of the first two parts gives way.
std::string fitted_name(std::string_view table, std::string_view columns, const std::string& suffix) {
  const size_t room = max_name_bytes - suffix.size() - (columns.empty() ? 1 : 2);
  size_t table_size = table.size();
  size_t columns_size = columns.size();
  while (table_size + columns_size > room) --(table_size > columns_size ? table_size : columns_size);
  std::string name(clip_name(table, table_size));
  if (!columns.empty()) name.append("_").append(clip_name(columns, columns_size));
  return name + "_" + suffix;
}

}  // namespace

std::string generate_name(std::string_view table, std::span<const std::string> columns, std::string_view suffix,
                          const std::function<bool(const std::string&)>& is_taken) {
  const std::string middle = joined(columns, "_");
  for (int number = 0;; ++number) {
    std::string name = fitted_name(table, middle, std::string(suffix) + (number > 0 ? std::to_string(number) : ""));
    if (!is_taken(name)) return name;
  }
}

void check_schema_name(std::string_view name) {
  if (!name.starts_with("pg_")) return;
  throw SqlError(SqlState::ReservedName, "unacceptable schema name \"{}\"", name)
      .hint("Names that start with \"pg_\" belong to the system.");
}

std::string sql_name(const Catalog& catalog, const CatalogObject& object) {
  return quoted_name(catalog.get<SchemaDef>(schema_of(object))->name) + "." + quoted_name(name_of(object));
}

std::string_view kind_of(const CatalogObject& object) {
  return std::visit(
      Overloaded{[](const std::shared_ptr<const SchemaDef>&) { return "schema"; },
                 [](const TableRef& table) -> const char* {
                   return table->source_view == ObjectId::None ? "table" : "materialized view";
                 },
                 [](const ViewRef&) { return "view"; }, [](const SequenceRef&) { return "sequence"; },
                 [](const TypeRef&) { return "type"; },
                 [](const RoutineRef& routine) { return routine->is_procedure ? "procedure" : "function"; }},
      object);
}

std::string describe(const CatalogObject& object) {
  std::string text = std::string(kind_of(object)) + " " + name_of(object);
  const auto* routine = std::get_if<RoutineRef>(&object);
  if (!routine) return text;
  std::vector<std::string> types;
  for (TypeId type : input_types(**routine)) types.push_back(type_name({type}));
  return text + "(" + joined(types, ",") + ")";
}

std::vector<std::string> column_names(const TableDef& table, std::span<const ColumnPosition> positions) {
  std::vector<std::string> names;
  for (ColumnPosition position : positions) names.push_back(table.columns[position].name);
  return names;
}

std::string joined(std::span<const std::string> items, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < items.size(); ++i) text.append(i > 0 ? separator : "").append(items[i]);
  return text;
}

}  // namespace firn::sql::ddl
