#include "sql/ddl/text/source_text.hpp"

#include <algorithm>

namespace firn::sql::ddl {

SourceText::SourceText(const ParsedStatement& statement)
    : text_(statement.text),
      start_(static_cast<int32_t>(statement.text.data() - statement.source.data())),
      lexemes_(scan_lexemes(text_)) {}

size_t SourceText::index_at(int32_t offset) const {
  const auto lies_before = [&](const Lexeme& lexeme) { return int64_t{start_} + lexeme.offset < offset; };
  return std::partition_point(lexemes_.begin(), lexemes_.end() - 1, lies_before) - lexemes_.begin();
}

size_t SourceText::index_after(std::initializer_list<std::string_view> openers, int32_t offset) const {
  int depth = 0;
  for (size_t i = index_at(offset); i + 1 < lexemes_.size(); ++i) {
    const auto is_here = [&](std::string_view opener) { return lexemes_[i].is(opener); };
    if (depth <= 0 && std::ranges::any_of(openers, is_here)) return i + 1;
    depth += lexemes_[i].nesting();
  }
  return lexemes_.size() - 1;
}

std::string SourceText::between(size_t first, size_t end) const {
  if (first >= end) return {};
  return std::string(text_.substr(lexemes_[first].offset, lexemes_[end - 1].end() - lexemes_[first].offset));
}

std::string SourceText::parenthesized(int32_t offset) const { return item_after({"("}, offset); }

std::string SourceText::item_after(std::initializer_list<std::string_view> openers, int32_t offset,
                                   int32_t limit) const {
  const size_t first = index_after(openers, offset);
  const size_t last = index_at(limit);
  size_t end = first;
  for (int depth = 0; end < last; ++end) {
    depth += lexemes_[end].nesting();
    if (depth < 0 || (depth == 0 && lexemes_[end].is(","))) break;
  }
  return between(first, end);
}

std::vector<std::string> SourceText::leading_expressions(int32_t offset) const {
  std::vector<std::string> items;
  size_t first = index_after({"("}, offset);
  size_t closer = 0;
  int depth = 0;
  for (size_t i = first; depth >= 0 && i + 1 < lexemes_.size(); ++i) {
    depth += lexemes_[i].nesting();
    if (depth == 0 && closer < first && lexemes_[i].is(")")) closer = i;
    if (depth > 0 || (depth == 0 && !lexemes_[i].is(","))) continue;
    items.push_back(lexemes_[first].is("(") ? between(first + 1, closer)
                                            : between(first, closer < first ? i : closer + 1));
    first = i + 1;
  }
  return items;
}

std::string SourceText::rest_after(std::string_view opener, int32_t offset) const {
  return between(index_after({opener}, offset), lexemes_.size() - 1);
}

std::vector<std::string> SourceText::inner_statements() const {
  std::vector<size_t> starts;
  for (size_t i = 1; i + 1 < lexemes_.size(); ++i) {
    const Lexeme& before = lexemes_[i - 1];
    const bool is_part = before.is("as") || before.is(".") || before.is(",") || before.is("grant") || before.is("with");
    if ((lexemes_[i].is("create") || lexemes_[i].is("grant")) && !is_part) starts.push_back(i);
  }
  starts.push_back(lexemes_.size() - 1);
  std::vector<std::string> statements;
  for (size_t i = 1; i < starts.size(); ++i) statements.push_back(between(starts[i - 1], starts[i]));
  return statements;
}

int32_t SourceText::offset_of_last(std::string_view word, int32_t offset) const {
  size_t i = index_at(offset);
  while (i > 0 && !lexemes_[--i].is(word)) {
  }
  return start_ + static_cast<int32_t>(lexemes_[i].offset);
}

}  // namespace firn::sql::ddl
