#include "engine/system/standard_sql.hpp"

#include <fmt/format.h>

namespace firn::engine::standard {
namespace {

// Replaces each `word(argument)` with `form`, in which {0} is the argument.
void expand(std::string& query, std::string_view word, std::string_view form) {
  for (size_t start = query.find(word); start != std::string::npos; start = query.find(word, start)) {
    const size_t open = start + word.size();
    size_t close = open;
    for (int depth = 1; (depth += (query[close] == '(') - (query[close] == ')')) > 0;) ++close;
    query.replace(start, close + 1 - start, fmt::format(fmt::runtime(form), query.substr(open, close - open)));
  }
}

}  // namespace

void add_view(SystemViews& views, std::string_view name, std::string_view columns, std::string query) {
  expand(query, "RELATION(", "PLACE({0}.relnamespace), {0}.relname");
  expand(query, "TYPE(", "PLACE({0}.typnamespace), {0}.typname");
  expand(query, "PLACE(", "current_database(), (SELECT nspname FROM pg_namespace n WHERE n.oid = {0})");
  expand(query, "YES(", "CASE WHEN {0} THEN 'YES' ELSE 'NO' END");
  expand(query, "SHOWN(",
         "(OWNED({0}.relowner) OR has_table_privilege({0}.oid, 'DELETE, TRUNCATE, TRIGGER')"
         " OR has_any_column_privilege({0}.oid, 'SELECT, INSERT, UPDATE, REFERENCES'))"
         " AND NOT pg_is_other_temp_schema({0}.relnamespace)");
  expand(query, "OWNED(", "pg_has_role({0}, 'USAGE')");
  expand(query, "KIND(",
         "CASE WHEN {0}.typelem <> 0 THEN 'ARRAY' WHEN {0}.typnamespace = 11 THEN format_type({0}.oid, NULL)"
         " ELSE 'USER-DEFINED' END");
  expand(query, "LENGTHS(",
         "information_schema._pg_char_max_length({0}), information_schema._pg_char_octet_length({0})");
  expand(query, "DIGITS(",
         "information_schema._pg_numeric_precision({0}), information_schema._pg_numeric_precision_radix({0}),"
         " information_schema._pg_numeric_scale({0})");
  expand(query, "MOMENT(", "information_schema._pg_datetime_precision({0}), information_schema._pg_interval_type({0})");

  std::string list(columns);
  expand(list, "NO_NAME(", "{0}_catalog=NULL, {0}_schema=NULL, {0}_name=NULL");
  expand(list, "NAME(", "{0}_catalog, {0}_schema, {0}_name");
  expand(list, "LENGTHS(", "character_maximum_length int4{0}, character_octet_length int4{0}");
  expand(list, "DIGITS(", "numeric_precision int4{0}, numeric_precision_radix int4{0}, numeric_scale int4{0}");
  expand(list, "MOMENT(", "datetime_precision int4{0}, interval_type varchar{0}, interval_precision int4=NULL");
  views.view(fmt::format("information_schema.{}", name), list, query);
}

}  // namespace firn::engine::standard
