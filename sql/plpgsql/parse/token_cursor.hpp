// Walks the tokens of a routine's body for the PL/pgSQL parser, and cuts out the pieces of SQL in it. Whatever it
// expects and does not find is error 42601.
#pragma once

#include <initializer_list>
#include <span>

#include "sql/parser/lexeme.hpp"
#include "sql/plpgsql/parse/syntax.hpp"

namespace firn::sql::plpgsql {

using Spellings = std::initializer_list<std::string_view>;

class TokenCursor {
 public:
  explicit TokenCursor(std::string_view body) : body_(body), tokens_(scan_lexemes(body)) {}

  // Past the end, every token is End.
  const Lexeme& peek(size_t ahead = 0) const { return tokens_[std::min(next_ + ahead, tokens_.size() - 1)]; }
  bool at(std::string_view spelling) const { return peek().is(spelling); }
  bool at_any(Spellings spellings) const;
  bool accept(std::string_view spelling);
  void expect(std::string_view spelling);
  [[noreturn]] void fail() const;

  std::string name();
  Path path();
  std::vector<Path> paths();
  std::string string_literal();

  // How many tokens come before the first of `ends` outside parentheses, or before a semicolon.
  size_t distance_to(Spellings ends) const;
  // Each of these stops before such a token.
  std::string_view text_until(Spellings ends);
  Expression expression_until(Spellings ends);
  ParsedStatement statement_until(Spellings ends);

  // The text of the next `count` tokens.
  std::string_view take(size_t count);

  size_t position() const { return next_; }
  // Whether the name follows one of the words anywhere from that position up to here.
  bool has_passed_name(Spellings after, std::string_view name, size_t since) const;

 private:
  std::string_view body_;
  std::vector<Lexeme> tokens_;
  size_t next_ = 0;
};

// Parses text that has to be exactly one statement. Errors carry no position, since the client never saw this text.
ParsedStatement parse_embedded(std::string_view text);

}  // namespace firn::sql::plpgsql
