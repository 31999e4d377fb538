#include "sql/ddl/table/table_options.hpp"

#include <algorithm>

#include "sql/catalog/column_groups.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::ddl {

namespace {

bool is_postgres_option(const Option& option) {
  static constexpr std::string_view prefixes[] = {"fillfactor", "autovacuum_",      "vacuum_",           "toast_",
                                                  "log_auto",   "parallel_workers", "user_catalog_table"};
  if (option.name == "oids" && option.boolean()) throw not_supported("a table WITH OIDS");
  if (option.name == "fillfactor" && (option.integer() < 10 || option.integer() > 100)) {
    throw SqlError(SqlState::InvalidParameterValue, "fillfactor must be between 10 and 100");
  }
  if (option.name == "oids") return true;
  return std::ranges::any_of(prefixes, [&](std::string_view prefix) { return option.name.starts_with(prefix); });
}

void forget_option(TableDef& table, std::string_view name) {
  std::erase_if(table.options, [&](std::string_view option) { return option.substr(0, option.find('=')) == name; });
}

}  // namespace

void check_placement(std::string_view tablespace, std::string_view access_method) {
  if (!tablespace.empty() && tablespace != "pg_default") {
    throw SqlError(SqlState::UndefinedObject, "tablespace \"{}\" does not exist", tablespace);
  }
  if (!access_method.empty() && access_method != "heap") {
    throw SqlError(SqlState::UndefinedObject, "access method \"{}\" does not exist", access_method);
  }
}

void set_table_options(TableDef& table, Nodes options) {
  for (const Option& option : options_of(options)) {
    if (option.name == "partition_key") {
      table.partition_key = column_position(table, option.text());
      require_ordered(table.columns[*table.partition_key].type);
    } else if (option.name == "layout") {
      table.column_groups = parse_layout(table, option.text());
    } else if (!is_postgres_option(option)) {
      throw SqlError(SqlState::InvalidParameterValue, "unrecognized parameter \"{}\"", option.name);
    } else if (option.name != "oids") {
      forget_option(table, option.name);
      table.options.push_back(fmt::format("{}={}", option.name, option.value != nullptr ? option.text() : "true"));
    }
  }
}

void reset_table_options(TableDef& table, Nodes options) {
  for (const Option& option : options_of(options)) {
    forget_option(table, option.name);
    if (option.name == "layout") table.column_groups.clear();
    if (option.name == "partition_key") table.partition_key.reset();
  }
}

}  // namespace firn::sql::ddl
