// Cuts the text of expressions and queries out of a DDL statement, since the catalog stores them as they were written
// and the parse tree only knows where things start. Offsets are those of the tree.
#pragma once

#include <initializer_list>
#include <string>

#include "sql/parser/lexeme.hpp"
#include "sql/parser/parser.hpp"

namespace firn::sql::ddl {

class SourceText {
 public:
  explicit SourceText(const ParsedStatement& statement);

  // What is inside the first parentheses from `offset` on.
  std::string parenthesized(int32_t offset) const;
  // One item of a list: from after the first of `openers` at or past `offset`, up to a comma or closing parenthesis, or
  // up to `limit`.
  std::string item_after(std::initializer_list<std::string_view> openers, int32_t offset,
                         int32_t limit = INT32_MAX) const;
  // For each item of the first list in parentheses from `offset` on: the call or the contents of the parentheses that
  // it starts with. An item without parentheses is returned whole.
  std::vector<std::string> leading_expressions(int32_t offset) const;

  // All that follows the first `opener` outside parentheses, at or past `offset`.
  std::string rest_after(std::string_view opener, int32_t offset) const;
  // The CREATE and GRANT statements that stand inside this one without a separator.
  std::vector<std::string> inner_statements() const;
  // Where the last `word` before `offset` is.
  int32_t offset_of_last(std::string_view word, int32_t offset) const;

 private:
  size_t index_at(int32_t offset) const;
  size_t index_after(std::initializer_list<std::string_view> openers, int32_t offset) const;
  std::string between(size_t first, size_t end) const;

  std::string_view text_;
  int32_t start_;
  std::vector<Lexeme> lexemes_;
};

}  // namespace firn::sql::ddl
