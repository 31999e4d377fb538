#include "engine/plans/literals.hpp"

#include <algorithm>

namespace firn::engine {
namespace {

// Longer texts are bulk loads, which neither repeat nor gain from a plan with thousands of parameters.
constexpr size_t longest_scanned_bytes = 8 << 10;
constexpr size_t none = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_word(char c) {
  return is_digit(c) || c == '_' || c == '$' || (c & 0x80) != 0 || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

size_t skip(std::string_view text, size_t position, bool (*belongs)(char)) {
  while (position < text.size() && belongs(text[position])) ++position;
  return position;
}

// Where the quoted piece that starts at `position` ends. A doubled quote is part of it.
size_t skip_quoted(std::string_view text, size_t position) {
  const char quote = text[position];
  do {
    position = text.find(quote, position + 1);
    if (position == none) return none;
  } while (++position < text.size() && text[position] == quote);
  return position;
}

// Numbers of one mark get the same type from the parser. Nothing for those near the end of a type's range, which the
// sign decides.
std::optional<char> number_mark(std::string_view number) {
  const size_t point = number.find('.');
  if (point != none)
    return number.size() <= 18 ? std::optional(static_cast<char>('a' + number.size() - point)) : std::nullopt;
  if (number.size() < 10 || (number.size() == 10 && number < "2147483648")) return '4';
  return number.size() <= 18 && number[0] != '0' && number != "2147483648" ? std::optional('8') : std::nullopt;
}

class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) { result_.shape.reserve(text.size() + 16); }

  std::optional<ScannedText> scan() {
    size_t position = skip(text_, 0, is_space);
    if (position == text_.size() || !is_word(text_[position])) return std::nullopt;
    while (position < text_.size()) position = skip_token(position);
    if (position == none) return std::nullopt;
    result_.shape.append(text_, copied_);
    return std::move(result_);
  }

 private:
  size_t skip_token(size_t start) {
    const char c = text_[start];
    const char next = start + 1 < text_.size() ? text_[start + 1] : '\0';
    if (is_digit(c) || (c == '.' && is_digit(next))) return number(start);
    if (c == '\'') return string(start);
    if (c == '"') return skip_quoted(text_, start);
    if (c == '$' && !is_digit(next)) return none;
    if (is_word(c)) return skip(text_, start + 1, is_word);
    if (c == '-' && next == '-') return std::min(text_.find_first_of("\r\n", start), text_.size());
    if (c == '/' && next == '*') return comment(start);
    if (c == ';') return skip(text_, start + 1, is_space) == text_.size() ? text_.size() : none;
    return start + 1;
  }

  size_t comment(size_t start) const {
    const size_t end = text_.find("*/", start + 2);
    return end == none || text_.find("/*", start + 2) < end ? none : end + 2;
  }

  size_t number(size_t start) {
    size_t end = skip(text_, start, is_digit);
    if (end < text_.size() && text_[end] == '.') end = skip(text_, end + 1, is_digit);
    if (end < text_.size() && (is_word(text_[end]) || text_[end] == '.')) return none;
    const std::optional<char> mark = number_mark(text_.substr(start, end - start));
    return mark ? add(start, end, *mark) : end;
  }

  // Not E'', U&'' or their kin, and not a string that continues on the next line.
  size_t string(size_t start) {
    if (start > 0 && (is_word(text_[start - 1]) || text_[start - 1] == '&')) return none;
    const size_t end = skip_quoted(text_, start);
    if (end == none) return none;
    const std::string_view rest = text_.substr(skip(text_, end, is_space));
    return rest.starts_with('\'') || rest.starts_with("--") ? none : add(start, end, '\'');
  }

  // No statement has a zero byte, so no text looks like a mark.
  size_t add(size_t start, size_t end, char mark) {
    result_.shape.append(text_, copied_, start - copied_).append({'\0', mark});
    result_.literals.push_back({static_cast<uint32_t>(start), static_cast<uint32_t>(end - start)});
    return copied_ = end;
  }

  std::string_view text_;
  size_t copied_ = 0;
  ScannedText result_;
};

}  // namespace

std::optional<ScannedText> scan_literals(std::string_view text) {
  return text.size() > longest_scanned_bytes ? std::nullopt : Scanner(text).scan();
}

Datum literal_value(std::string_view literal, bool negated, TypeId type, const FormatSettings& format, Arena& arena) {
  // The parser's minus zero is zero, which a float's would not be.
  negated = negated && literal.find_first_of("123456789") != none;
  if (literal.front() != '\'') return parse_text(type, negated ? "-" + std::string(literal) : literal, format, arena);
  std::string content;
  for (size_t i = 1; i + 1 < literal.size(); i += literal[i] == '\'' ? 2 : 1) content += literal[i];
  return parse_text(type, content, format, arena);
}

}  // namespace firn::engine
