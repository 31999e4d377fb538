#include "sql/parser/lexeme.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/parser/tokens.hpp"

namespace firn::sql {

namespace {

Lexeme::Kind kind_of(const Token& token, std::string_view text) {
  if (token.keyword == PG_QUERY__KEYWORD_KIND__RESERVED_KEYWORD) return Lexeme::Kind::ReservedWord;
  if (token.keyword != PG_QUERY__KEYWORD_KIND__NO_KEYWORD) return Lexeme::Kind::Word;
  switch (token.kind) {
    case PG_QUERY__TOKEN__IDENT:
      return text.starts_with('"') ? Lexeme::Kind::QuotedName : Lexeme::Kind::Word;
    case PG_QUERY__TOKEN__SCONST:
      return Lexeme::Kind::String;
    case PG_QUERY__TOKEN__PARAM:
      return Lexeme::Kind::Parameter;
    default:
      return Lexeme::Kind::Other;
  }
}

// The library reports no usable end for these, so they reach to the next token.
bool lacks_end(const Token& token) {
  return token.kind == PG_QUERY__TOKEN__USCONST || token.kind == PG_QUERY__TOKEN__UIDENT || token.end <= token.start;
}

}  // namespace

bool Lexeme::is(std::string_view spelling) const {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; };
  return std::ranges::equal(text, spelling, {}, lower);
}

std::string Lexeme::name() const { return fold_identifier(text); }

int Lexeme::nesting() const {
  if (text == "(" || text == "[") return 1;
  return text == ")" || text == "]" ? -1 : 0;
}

std::vector<Lexeme> scan_lexemes(std::string_view text) {
  std::vector<Token> tokens;
  try {
    tokens = scan_tokens(text);
  } catch (SqlError& error) {
    error.diagnostic().offset = -1;  // The text is not the one that the client sent.
    throw;
  }
  std::vector<Lexeme> lexemes;
  for (size_t i = 0; i < tokens.size(); ++i) {
    const Token& token = tokens[i];
    const size_t next = i + 1 < tokens.size() ? tokens[i + 1].start : text.size();
    const size_t end = lacks_end(token) ? next : std::min<size_t>(token.end, next);
    const std::string_view spelling = text.substr(token.start, end - token.start);
    lexemes.push_back({kind_of(token, spelling), spelling, static_cast<uint32_t>(token.start)});
  }
  lexemes.push_back({Lexeme::Kind::End, {}, static_cast<uint32_t>(text.size())});
  return lexemes;
}

std::string statement_name(std::string_view text) {
  // The name goes on after each of these.
  static constexpr std::string_view leading[] = {"create",  "alter",   "drop", "or",      "replace", "materialized",
                                                 "foreign", "event",   "text", "search",  "default", "refresh",
                                                 "set",     "comment", "on",   "security"};
  std::string name;
  for (const Lexeme& lexeme : scan_lexemes(text)) {
    if (!lexeme.is_name()) break;
    if (!name.empty()) name += ' ';
    for (char c : lexeme.text) name += c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    if (std::ranges::none_of(leading, [&](std::string_view word) { return lexeme.is(word); })) break;
  }
  return name;
}

}  // namespace firn::sql
