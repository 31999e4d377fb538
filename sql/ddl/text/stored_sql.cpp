#include "sql/ddl/text/stored_sql.hpp"

#include <algorithm>

#include "sql/catalog/identifier.hpp"

namespace firn::sql::ddl {

namespace {

std::string_view column_name(const Node& reference) {
  return names_of(FIRN_NODES(*reference.column_ref, fields)).back();
}

}  // namespace

StoredSql::StoredSql(std::string_view prefix, std::string_view sql)
    : prefix_size_(prefix.size()),
      parsed_(parse(std::string(prefix).append(sql)).at(0)),
      lexemes_(scan_lexemes(parsed_.source)) {}

std::vector<const Node*> StoredSql::find(PgQuery__Node__NodeCase kind) const {
  std::vector<const Node*> nodes;
  for_each_node(root(), [&](const Node& node) {
    if (node.node_case == kind) nodes.push_back(&node);
  });
  return nodes;
}

bool StoredSql::mentions(std::string_view name) const {
  return std::ranges::any_of(lexemes_, [&](const Lexeme& lexeme) { return lexeme.is_name() && lexeme.name() == name; });
}

void StoredSql::replace(int32_t offset, std::string replacement) { replacements_[offset] = std::move(replacement); }

std::string StoredSql::edited() const {
  std::string text;
  size_t copied = prefix_size_;
  for (size_t i = 0; i + 1 < lexemes_.size(); ++i) {
    const auto replacement = replacements_.find(lexemes_[i].offset);
    if (replacement == replacements_.end()) continue;
    text.append(parsed_.source.substr(copied, lexemes_[i].offset - copied)).append(replacement->second);
    while (lexemes_[i + 1].is(".")) i += 2;
    copied = lexemes_[i].end();
  }
  return text.append(parsed_.source.substr(copied));
}

std::vector<std::string> columns_in(const Node& expression) {
  std::vector<std::string> names;
  for_each_node(expression, [&](const Node& node) {
    if (FIRN_NODE_IS(&node, COLUMN_REF) && std::ranges::count(names, column_name(node)) == 0) {
      names.emplace_back(column_name(node));
    }
  });
  return names;
}

bool uses_column(std::string_view expression, std::string_view column) {
  return std::ranges::count(columns_in(StoredSql::expression(expression).root()), column) > 0;
}

std::string with_column_renamed(std::string_view expression, std::string_view old_name, std::string_view new_name) {
  StoredSql sql = StoredSql::expression(expression);
  for (const Node* reference : sql.find(PG_QUERY__NODE__NODE_COLUMN_REF)) {
    if (column_name(*reference) == old_name) sql.replace(reference->column_ref->location, quoted_name(new_name));
  }
  return sql.edited();
}

}  // namespace firn::sql::ddl
