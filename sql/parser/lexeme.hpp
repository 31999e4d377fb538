// Tokens together with their spelling, for those who need what the parse tree lacks: where a piece of text ends.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace firn::sql {

struct Lexeme {
  enum class Kind : uint8_t { Word, ReservedWord, QuotedName, String, Parameter, Other, End };

  Kind kind;
  std::string_view text;
  uint32_t offset;

  bool is_name() const { return kind <= Kind::QuotedName; }
  // Whether it is this symbol, or this unquoted word in any case. Pass lower case.
  bool is(std::string_view spelling) const;
  std::string name() const;
  uint32_t end() const { return offset + static_cast<uint32_t>(text.size()); }
  // 1 for an opening parenthesis or bracket, -1 for a closing one.
  int nesting() const;
};

// The lexemes point into `text`. Comments are left out, and the last one is End. Throws 42601.
std::vector<Lexeme> scan_lexemes(std::string_view text);

// The words that tell which statement this is, for messages: "CREATE TRIGGER".
std::string statement_name(std::string_view text);

}  // namespace firn::sql
