#include "sql/parser/statement_template.hpp"

#include <algorithm>
#include <charconv>
#include <span>

#include <fmt/format.h>

#include "common/types/ascii.hpp"
#include "sql/parser/lexeme.hpp"

namespace firn::sql {
namespace {

bool is_any_string(const Lexeme& lexeme) {
  return lexeme.kind == Lexeme::Kind::String ||
         (lexeme.kind == Lexeme::Kind::Other && lexeme.text.find('\'') != std::string_view::npos);
}

bool is_any_number(const Lexeme& lexeme) {
  return lexeme.kind == Lexeme::Kind::Other && std::ranges::any_of(lexeme.text.substr(0, 2), ascii::is_digit);
}

uint32_t highest_parameter(std::span<const Lexeme> lexemes) {
  uint32_t highest = 0;
  for (const Lexeme& lexeme : lexemes) {
    uint32_t number = 0;
    if (lexeme.kind == Lexeme::Kind::Parameter)
      std::from_chars(lexeme.text.data() + 1, lexeme.text.data() + lexeme.text.size(), number);
    highest = std::max(highest, number);
  }
  return highest;
}

// Follows the lexemes, to tell where an item of ORDER BY or GROUP BY starts.
class ByLists {
 public:
  bool is_at_item() const { return is_at_item_; }
  void pass(const Lexeme& lexeme) {
    if (lexeme.nesting() > 0) is_open_.push_back(false);
    if (lexeme.nesting() < 0 && is_open_.size() > 1) is_open_.pop_back();
    if (lexeme.is("by") || lexeme.is("select") || lexeme.is("returning")) is_open_.back() = lexeme.is("by");
    is_at_item_ = is_open_.back() && (lexeme.is("by") || lexeme.is(","));
  }

 private:
  std::vector<bool> is_open_{false};  // For each level of parentheses.
  bool is_at_item_ = false;
};

}  // namespace

StatementTemplate template_of(std::string_view text, Numbers numbers) {
  const std::vector<Lexeme> lexemes = scan_lexemes(text);
  uint32_t last_parameter = highest_parameter(lexemes);
  std::string shown;
  std::string canonical;
  ByLists lists;
  for (size_t i = 0; lexemes[i].kind != Lexeme::Kind::End; ++i) {
    const Lexeme& lexeme = lexemes[i];
    if (lexeme.is(";") && lexemes[i + 1].kind == Lexeme::Kind::End) break;
    if (i > 0) {
      const std::string_view gap = text.substr(lexemes[i - 1].end(), lexeme.offset - lexemes[i - 1].end());
      shown += std::ranges::all_of(gap, ascii::is_space) ? gap : " ";
    }
    if (is_any_string(lexeme) || (numbers == Numbers::Replace && is_any_number(lexeme) && !lists.is_at_item())) {
      const std::string parameter = fmt::format("${}", ++last_parameter);
      shown += parameter;
      canonical += parameter;
    } else {
      shown += lexeme.text;
      canonical += lexeme.is_name() ? lexeme.name() : lexeme.text;
    }
    canonical += '\0';
    lists.pass(lexeme);
  }
  return {std::move(shown), std::hash<std::string>{}(canonical)};
}

}  // namespace firn::sql
