#include "sql/ddl/absent_objects.hpp"

#include <algorithm>

#include "sql/parser/options.hpp"

namespace firn::sql::ddl {
namespace {

struct AbsentKind {
  PgQuery__ObjectType kind;
  std::string_view keywords;
};

constexpr AbsentKind absent_kinds[] = {
    {PG_QUERY__OBJECT_TYPE__OBJECT_ACCESS_METHOD, "ACCESS METHOD"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_AGGREGATE, "AGGREGATE"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_CAST, "CAST"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_COLLATION, "COLLATION"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_CONVERSION, "CONVERSION"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_EVENT_TRIGGER, "EVENT TRIGGER"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_EXTENSION, "EXTENSION"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_FDW, "FOREIGN DATA WRAPPER"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_FOREIGN_SERVER, "SERVER"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_FOREIGN_TABLE, "FOREIGN TABLE"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_LANGUAGE, "LANGUAGE"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_OPCLASS, "OPERATOR CLASS"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_OPERATOR, "OPERATOR"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_OPFAMILY, "OPERATOR FAMILY"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_POLICY, "POLICY"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_PUBLICATION, "PUBLICATION"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_RULE, "RULE"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_STATISTIC_EXT, "STATISTICS"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_TSCONFIGURATION, "TEXT SEARCH CONFIGURATION"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_TSDICTIONARY, "TEXT SEARCH DICTIONARY"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_TSPARSER, "TEXT SEARCH PARSER"},
    {PG_QUERY__OBJECT_TYPE__OBJECT_TSTEMPLATE, "TEXT SEARCH TEMPLATE"},
};

}  // namespace

std::optional<std::string> skip_absent_objects(Draft& draft, const PgQuery__DropStmt& statement) {
  const AbsentKind* absent = std::ranges::find(absent_kinds, statement.remove_type, &AbsentKind::kind);
  if (absent == std::end(absent_kinds) || !statement.missing_ok) return std::nullopt;
  const auto is_built_in = [](const Node* name) { return string_of(name) == "plpgsql" || string_of(name) == "sql"; };
  if (std::ranges::any_of(FIRN_NODES(statement, objects), is_built_in)) throw not_supported("dropping a language");
  draft.notice(fmt::format("no such {} exists, skipping", to_lower(absent->keywords)));
  return "DROP " + std::string(absent->keywords);
}

}  // namespace firn::sql::ddl
