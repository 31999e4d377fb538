// pg_get_keywords(), from the parser's own list of tokens.
#include <map>

#include "common/types/ascii.hpp"
#include "sql/functions/registry.hpp"
#include "sql/parser/parser.hpp"
#include "sql/parser/tokens.hpp"

namespace firn::sql {
namespace {

bool can_be_bare_label(const std::string& word) {
  try {
    const ParsedStatement parsed = parse("SELECT 1 " + word).at(0);
    return parsed.node->select_stmt->target_list[0]->res_target->name == word;
  } catch (const SqlError&) {
    return false;
  }
}

void list_keywords(Rows<std::string, int8_t, bool, std::string_view, std::string_view> rows) {
  // In the order of PgQuery__KeywordKind.
  static constexpr std::string_view categories[] = {"", "unreserved", "unreserved (cannot be function or type name)",
                                                    "reserved (can be function or type name)", "reserved"};
  std::map<std::string, PgQuery__KeywordKind> keywords;
  for (const ProtobufCEnumValue& token :
       std::span(pg_query__token__descriptor.values, pg_query__token__descriptor.n_values)) {
    std::string word = ascii::lowered(token.name);
    if (word.ends_with("_p")) word.resize(word.size() - 2);
    keywords.emplace(word, scan_tokens(word).at(0).keyword);
  }
  for (const auto& [word, kind] : keywords) {
    if (kind == PG_QUERY__KEYWORD_KIND__NO_KEYWORD) continue;
    const bool is_bare = can_be_bare_label(word);
    rows.emit(word, " UCTR"[kind], is_bare, categories[kind], is_bare ? "can be bare label" : "requires AS");
  }
}

}  // namespace

void add_keyword_functions(Registry& registry) {
  registry.add<list_keywords>("pg_get_keywords").columns({"word", "catcode", "barelabel", "catdesc", "baredesc"});
}

}  // namespace firn::sql
