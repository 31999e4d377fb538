#include "sql/plpgsql/parse/parse_simple.hpp"

#include <algorithm>

#include "sql/plpgsql/parse/conditions.hpp"

namespace firn::sql::plpgsql {

namespace {

bool accept_assign(TokenCursor& in) { return in.accept(":=") || in.accept("="); }

TypeSpec parse_type(TokenCursor& in) {
  const size_t size = in.distance_to({"collate", "not", "default", ":=", "=", ",", ")"});
  if (size == 0) in.fail();
  if (size < 3 || !in.peek(size - 2).is("%")) {
    return {.cast = parse_embedded("SELECT CAST(NULL AS " + std::string(in.take(size)) + ")")};
  }
  TypeSpec type{.kind = TypeSpec::Kind::TypeOf, .path = in.path()};
  in.expect("%");
  if (in.accept("rowtype")) {
    type.kind = TypeSpec::Kind::RowTypeOf;
  } else {
    in.expect("type");
  }
  return type;
}

CursorDeclaration parse_cursor(TokenCursor& in, std::string name) {
  CursorDeclaration cursor{std::move(name)};
  if (in.accept("(")) {
    do {
      cursor.parameters.push_back({in.name(), parse_type(in)});
    } while (in.accept(","));
    in.expect(")");
  }
  if (!in.accept("is")) in.expect("for");
  cursor.query = in.statement_until({});
  return cursor;
}

std::vector<std::string> split_format(std::string_view format) {
  std::vector<std::string> pieces(1);
  for (size_t i = 0; i < format.size(); ++i) {
    if (format[i] != '%') {
      pieces.back() += format[i];
    } else if (format.substr(i).starts_with("%%")) {
      pieces.back() += format[++i];
    } else {
      pieces.emplace_back();
    }
  }
  return pieces;
}

Severity parse_severity(TokenCursor& in) {
  static constexpr std::pair<std::string_view, Severity> levels[] = {
      {"debug", Severity::Debug},   {"log", Severity::Log},         {"info", Severity::Info},
      {"notice", Severity::Notice}, {"warning", Severity::Warning}, {"exception", Severity::Error}};
  for (const auto& [word, severity] : levels) {
    if (in.accept(word)) return severity;
  }
  return Severity::Error;
}

void parse_raise_option(TokenCursor& in, Raise& raise) {
  static constexpr std::pair<std::string_view, std::optional<Expression> Raise::*> options[] = {
      {"errcode", &Raise::errcode}, {"message", &Raise::message}, {"detail", &Raise::detail}, {"hint", &Raise::hint}};
  if (in.at_any({"column", "constraint", "datatype", "table", "schema"})) {
    throw not_supported("RAISE option " + in.name());
  }
  for (const auto& [word, member] : options) {
    if (!in.accept(word)) continue;
    const bool implied =
        member == &Raise::errcode ? raise.state.has_value() : member == &Raise::message && !raise.pieces.empty();
    if (implied || raise.*member) throw SqlError(SqlState::SyntaxError, "RAISE option {} is given twice", word);
    if (!accept_assign(in)) in.fail();
    raise.*member = in.expression_until({","});
    return;
  }
  in.fail();
}

GetDiagnostics::Item parse_diagnostics_item(TokenCursor& in, bool stacked) {
  using enum GetDiagnostics::Item;
  static constexpr std::pair<std::string_view, GetDiagnostics::Item> items[] = {{"row_count", RowCount},
                                                                                {"returned_sqlstate", SqlState},
                                                                                {"message_text", Message},
                                                                                {"pg_exception_detail", Detail},
                                                                                {"pg_exception_hint", Hint}};
  for (const auto& [word, item] : items) {
    if (stacked == (item != RowCount) && in.accept(word)) return item;
  }
  if (in.at_any({"pg_context", "pg_exception_context", "column_name", "constraint_name", "pg_datatype_name",
                 "table_name", "schema_name"})) {
    throw not_supported("diagnostics item " + in.name());
  }
  in.fail();
}

// The distance to the INTO that names variables, or else to the statement's end.
size_t distance_to_into(const TokenCursor& in) {
  const size_t size = in.distance_to({});
  for (size_t i = 1; i < size; ++i) {
    if (in.peek(i).is("into") && !in.peek(i - 1).is("insert") && !in.peek(i - 1).is("merge")) return i;
  }
  return size;
}

}  // namespace

Declaration parse_declaration(TokenCursor& in) {
  std::string name = in.name();
  if (in.accept("alias")) {
    in.expect("for");
    return AliasDeclaration{std::move(name), in.path()};
  }
  if (in.accept("no") || in.at("scroll")) in.expect("scroll");
  if (in.accept("cursor")) return parse_cursor(in, std::move(name));

  VariableDeclaration variable{.name = std::move(name), .constant = in.accept("constant")};
  variable.type = parse_type(in);
  if (in.at("collate")) throw not_supported("COLLATE on a variable");
  if (in.accept("not")) {
    in.expect("null");
    variable.not_null = true;
  }
  if (accept_assign(in) || in.accept("default")) variable.initial = in.expression_until({});
  if (variable.not_null && !variable.initial) {
    throw SqlError(SqlState::NullValueNotAllowed, "variable \"{}\" is declared NOT NULL and needs a default",
                   variable.name);
  }
  return variable;
}

bool at_assignment(const TokenCursor& in) {
  size_t ahead = 1;
  while (in.peek(ahead).is(".")) ahead += 2;
  const Lexeme& next = in.peek(ahead);
  return next.is(":=") || next.is("=") || next.is("[");
}

Assignment parse_assignment(TokenCursor& in) {
  Assignment assignment{in.path()};
  while (in.accept("[")) {
    if (in.distance_to({":", "]"}) < in.distance_to({"]"})) throw not_supported("assignment to an array slice");
    assignment.subscripts.push_back(in.expression_until({"]"}));
    in.expect("]");
  }
  if (!accept_assign(in)) in.fail();
  assignment.value = in.expression_until({});
  return assignment;
}

Statement parse_return(TokenCursor& in) {
  if (in.accept("query")) {
    if (in.at("execute")) throw not_supported("RETURN QUERY EXECUTE");
    return {ReturnQuery{in.statement_until({})}};
  }
  const bool next = in.accept("next");
  std::optional<Expression> value;
  if (!in.at(";")) value = in.expression_until({});
  return next ? Statement{ReturnNext{std::move(value)}} : Statement{Return{std::move(value)}};
}

SqlState parse_condition(TokenCursor& in, std::string& spelling) {
  if (in.accept("sqlstate")) {
    spelling = in.string_literal();
    if (!is_sql_state_code(spelling)) throw SqlError(SqlState::SyntaxError, "invalid SQLSTATE code \"{}\"", spelling);
  } else {
    spelling = in.name();
  }
  return find_condition(spelling);
}

Raise parse_raise(TokenCursor& in) {
  if (in.at(";")) return {.rethrow = true};
  Raise raise{.severity = parse_severity(in)};
  if (in.peek().kind == Lexeme::Kind::String) {
    raise.pieces = split_format(in.string_literal());
    while (in.accept(",")) raise.arguments.push_back(in.expression_until({",", "using"}));
    if (raise.arguments.size() + 1 != raise.pieces.size()) {
      throw SqlError(SqlState::SyntaxError, "too {} parameters specified for RAISE",
                     raise.arguments.size() < raise.pieces.size() ? "few" : "many");
    }
  } else if (!in.at("using")) {
    raise.state = parse_condition(in, raise.condition);
  }
  if (in.accept("using")) {
    do {
      parse_raise_option(in, raise);
    } while (in.accept(","));
  }
  return raise;
}

Assert parse_assert(TokenCursor& in) {
  Assert assertion{in.expression_until({","})};
  if (in.accept(",")) assertion.message = in.expression_until({});
  return assertion;
}

GetDiagnostics parse_get_diagnostics(TokenCursor& in) {
  const bool stacked = in.accept("stacked");
  if (!stacked) in.accept("current");
  in.expect("diagnostics");
  GetDiagnostics get;
  do {
    Path target = in.path();
    if (!accept_assign(in)) in.fail();
    get.items.emplace_back(std::move(target), parse_diagnostics_item(in, stacked));
  } while (in.accept(","));
  return get;
}

RunSql parse_sql(TokenCursor& in) {
  RunSql run;
  if (in.at(";")) in.fail();
  std::string text(in.take(distance_to_into(in)));
  if (in.accept("into")) {
    run.strict = in.accept("strict");
    run.into = in.paths();
    text.append(" ").append(in.take(distance_to_into(in)));
  }
  run.statement = parse_embedded(text);
  return run;
}

}  // namespace firn::sql::plpgsql
