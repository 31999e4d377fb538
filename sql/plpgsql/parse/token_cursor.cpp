#include "sql/plpgsql/parse/token_cursor.hpp"

#include <algorithm>

#include "sql/parser/nodes.hpp"

namespace firn::sql::plpgsql {

namespace {

bool is_any(const Lexeme& token, Spellings spellings) {
  return std::ranges::any_of(spellings, [&](std::string_view spelling) { return token.is(spelling); });
}

}  // namespace

ParsedStatement parse_embedded(std::string_view text) {
  try {
    std::vector<ParsedStatement> statements = parse(text);
    if (statements.size() != 1) throw SqlError(SqlState::SyntaxError, "missing SQL statement");
    return std::move(statements.front());
  } catch (SqlError& error) {
    error.diagnostic().offset = -1;
    throw;
  }
}

bool TokenCursor::at_any(Spellings spellings) const { return is_any(peek(), spellings); }

bool TokenCursor::accept(std::string_view spelling) {
  if (!at(spelling)) return false;
  ++next_;
  return true;
}

void TokenCursor::expect(std::string_view spelling) {
  if (!accept(spelling)) fail();
}

void TokenCursor::fail() const {
  if (peek().kind == Lexeme::Kind::End) throw SqlError(SqlState::SyntaxError, "syntax error at end of input");
  const auto line = 1 + std::ranges::count(body_.substr(0, peek().offset), '\n');
  throw SqlError(SqlState::SyntaxError, "syntax error at or near \"{}\"", peek().text)
      .detail("This is in line {} of the body.", line);
}

std::string TokenCursor::name() {
  if (!peek().is_name() && peek().kind != Lexeme::Kind::Parameter) fail();
  return tokens_[next_++].name();
}

bool TokenCursor::has_passed_name(Spellings after, std::string_view name, size_t since) const {
  for (size_t i = since; i + 1 < next_; ++i) {
    const auto leads = [&](std::string_view word) { return tokens_[i].is(word); };
    if (tokens_[i + 1].is_name() && std::ranges::any_of(after, leads) && tokens_[i + 1].name() == name) return true;
  }
  return false;
}

Path TokenCursor::path() {
  Path parts{name()};
  while (accept(".")) parts.push_back(name());
  return parts;
}

std::vector<Path> TokenCursor::paths() {
  std::vector<Path> list{path()};
  while (accept(",")) list.push_back(path());
  return list;
}

std::string TokenCursor::string_literal() {
  if (peek().kind != Lexeme::Kind::String) fail();
  const ParsedStatement select = parse_embedded("SELECT " + std::string(take(1)));
  return select.node->select_stmt->target_list[0]->res_target->val->a_const->sval->sval;
}

size_t TokenCursor::distance_to(Spellings ends) const {
  int depth = 0;
  for (size_t distance = 0;; ++distance) {
    const Lexeme& token = peek(distance);
    if (token.kind == Lexeme::Kind::End || token.is(";") || (depth == 0 && is_any(token, ends))) return distance;
    depth += token.nesting();
  }
}

std::string_view TokenCursor::take(size_t count) {
  if (count == 0) return {};
  const std::string_view text = body_.substr(peek().offset, peek(count - 1).end() - peek().offset);
  next_ += count;
  return text;
}

std::string_view TokenCursor::text_until(Spellings ends) {
  const size_t count = distance_to(ends);
  if (count == 0) fail();
  return take(count);
}

Expression TokenCursor::expression_until(Spellings ends) {
  return parse_embedded(std::string(expression_prefix).append(text_until(ends)));
}

ParsedStatement TokenCursor::statement_until(Spellings ends) { return parse_embedded(text_until(ends)); }

}  // namespace firn::sql::plpgsql
