// Reads and edits SQL text that the catalog stores, so that it keeps its meaning when what it names changes.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "sql/parser/lexeme.hpp"
#include "sql/parser/nodes.hpp"
#include "sql/parser/parser.hpp"
#include "sql/parser/tree.hpp"

namespace firn::sql::ddl {

class StoredSql {
 public:
  static StoredSql query(std::string_view sql) { return {"", sql}; }
  static StoredSql expression(std::string_view sql) { return {"SELECT ", sql}; }

  const Node& root() const { return *parsed_.node; }
  // The text that offsets count in.
  std::string_view source() const { return parsed_.source; }
  std::vector<const Node*> find(PgQuery__Node__NodeCase kind) const;
  // Whether the text has this identifier or keyword.
  bool mentions(std::string_view name) const;

  // Replaces the dotted name or the literal that starts at a node's offset.
  void replace(int32_t offset, std::string replacement);
  std::string edited() const;

 private:
  StoredSql(std::string_view prefix, std::string_view sql);

  size_t prefix_size_;
  ParsedStatement parsed_;
  std::vector<Lexeme> lexemes_;
  std::map<uint32_t, std::string> replacements_;
};

// The distinct names of the columns in an expression over one table.
std::vector<std::string> columns_in(const Node& expression);
bool uses_column(std::string_view expression, std::string_view column);
std::string with_column_renamed(std::string_view expression, std::string_view old_name, std::string_view new_name);

}  // namespace firn::sql::ddl
