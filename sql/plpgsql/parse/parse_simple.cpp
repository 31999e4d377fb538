#include "sql/plpgsql/parse/parse_simple.hpp"

#include <algorithm>

#include "sql/plpgsql/parse/conditions.hpp"
#include "sql/plpgsql/parse/parse_cursors.hpp"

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

CursorDeclaration parse_cursor(TokenCursor& in, std::string name, Scrolling scrolling) {
  CursorDeclaration cursor{.name = std::move(name), .scrolling = scrolling};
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

// How RAISE and GET STACKED DIAGNOSTICS call the parts of an error.
struct TextNames {
  std::string Diagnostic::* text;
  std::string_view option;
  std::string_view item;
};

constexpr TextNames text_names[] = {
    {&Diagnostic::message, "message", "message_text"},
    {&Diagnostic::detail, "detail", "pg_exception_detail"},
    {&Diagnostic::hint, "hint", "pg_exception_hint"},
    {&Diagnostic::context, "", "pg_exception_context"},
    {&Diagnostic::constraint, "constraint", "constraint_name"},
    {&Diagnostic::schema, "schema", "schema_name"},
    {&Diagnostic::table, "table", "table_name"},
    {&Diagnostic::column, "column", "column_name"},
    {&Diagnostic::data_type, "datatype", "pg_datatype_name"},
};

void parse_raise_option(TokenCursor& in, Raise& raise) {
  const auto* named = std::ranges::find_if(
      text_names, [&](const TextNames& names) { return !names.option.empty() && in.at(names.option); });
  const bool is_code = named == std::end(text_names);
  if (is_code && !in.at("errcode")) in.fail();
  const std::string word = in.name();
  std::optional<Expression>& option = is_code ? raise.errcode : raise.texts[text_index(named->text)];
  if (option || (is_code ? raise.state.has_value() : word == "message" && !raise.pieces.empty())) raise.repeated = word;
  if (!accept_assign(in)) in.fail();
  option = in.expression_until({","});
}

GetDiagnostics::Item parse_diagnostics_item(TokenCursor& in, bool stacked) {
  using Kind = GetDiagnostics::Item::Kind;
  if (!stacked && in.accept("row_count")) return {Kind::RowCount};
  if (!stacked && in.accept("pg_context")) return {Kind::Context};
  if (stacked && in.accept("returned_sqlstate")) return {Kind::SqlState};
  for (const TextNames& names : text_names) {
    if (stacked && in.accept(names.item)) return {Kind::Text, names.text};
  }
  in.fail();
}

Assignment::Selector parse_subscript(TokenCursor& in) {
  Assignment::Selector selector;
  if (!in.at(":")) selector.lower = in.expression_until({":", "]"});
  selector.is_slice = in.accept(":");
  if (selector.is_slice && !in.at("]")) selector.upper = in.expression_until({"]"});
  in.expect("]");
  return selector;
}

void parse_using(TokenCursor& in, DynamicSql& sql) {
  if (!sql.arguments.empty() || !in.accept("using")) return;
  do {
    sql.arguments.push_back(in.expression_until({",", "into", "loop"}));
  } while (in.accept(","));
}

void parse_into(TokenCursor& in, RunSql& run) {
  run.strict = in.accept("strict");
  run.into = in.paths();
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
  const Scrolling scrolling = parse_scrolling(in);
  if (in.accept("cursor")) return parse_cursor(in, std::move(name), scrolling);
  if (scrolling != Scrolling::Unspecified) in.fail();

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
  while (in.at_any({"[", "."})) {
    const bool is_field = in.take(1) == ".";
    assignment.selectors.push_back(is_field ? Assignment::Selector{in.name()} : parse_subscript(in));
  }
  if (!accept_assign(in)) in.fail();
  assignment.value = in.expression_until({});
  return assignment;
}

Statement parse_return(TokenCursor& in) {
  if (in.accept("query")) return {ReturnQuery{parse_query(in)}};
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
    parse_into(in, run);
    text.append(" ").append(in.take(distance_to_into(in)));
  }
  run.statement = parse_embedded(text);
  return run;
}

RunSql parse_execute(TokenCursor& in) {
  RunSql run;
  DynamicSql sql{in.expression_until({"into", "using"})};
  parse_using(in, sql);
  if (in.accept("into")) parse_into(in, run);
  parse_using(in, sql);
  run.statement = std::move(sql);
  return run;
}

Sql parse_query(TokenCursor& in) {
  if (!in.accept("execute")) return in.statement_until({"loop"});
  DynamicSql sql{in.expression_until({"using", "loop"})};
  parse_using(in, sql);
  return sql;
}

}  // namespace firn::sql::plpgsql
