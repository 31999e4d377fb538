#include "sql/plpgsql/parse/parse_cursors.hpp"

#include "sql/plpgsql/parse/parse_simple.hpp"

namespace firn::sql::plpgsql {

namespace {

// Returns whether the move may pass more than one row.
bool parse_direction(TokenCursor& in, FetchCursor& fetch) {
  using enum CursorMove::Direction;
  static constexpr std::pair<std::string_view, CursorMove> single_rows[] = {
      {"next", {Forward, 1}}, {"prior", {Backward, 1}}, {"first", {Absolute, 1}}, {"last", {Absolute, -1}}};
  for (const auto& [word, move] : single_rows) {
    if (!in.accept(word)) continue;
    fetch.move = move;
    return false;
  }
  if (in.at_any({"absolute", "relative"})) {
    fetch.move.direction = in.name() == "absolute" ? Absolute : Relative;
    fetch.count = in.expression_until({"from", "in"});
    return false;
  }
  if (in.at_any({"forward", "backward"})) fetch.move.direction = in.name() == "forward" ? Forward : Backward;
  if (in.accept("all")) {
    fetch.move.count = CursorMove::all;
    return true;
  }
  const size_t count_size = in.distance_to({"from", "in", "into"});
  if (count_size == 0 || in.peek(count_size).is("into") || in.peek(count_size).is(";")) return false;
  fetch.count = in.expression_until({"from", "in"});
  return true;
}

}  // namespace

Scrolling parse_scrolling(TokenCursor& in) {
  if (!in.accept("no")) return in.accept("scroll") ? Scrolling::Scroll : Scrolling::Unspecified;
  in.expect("scroll");
  return Scrolling::NoScroll;
}

std::vector<CursorArgument> parse_cursor_arguments(TokenCursor& in) {
  std::vector<CursorArgument> arguments;
  if (!in.accept("(")) return arguments;
  do {
    std::string name;
    if (in.peek(1).is(":=")) {
      name = in.name();
      in.expect(":=");
    }
    arguments.push_back({std::move(name), in.expression_until({",", ")"})});
  } while (in.accept(","));
  in.expect(")");
  return arguments;
}

OpenCursor parse_open(TokenCursor& in) {
  OpenCursor open{in.path(), parse_scrolling(in)};
  if (in.accept("for")) {
    open.query = parse_query(in);
  } else {
    open.arguments = parse_cursor_arguments(in);
  }
  return open;
}

FetchCursor parse_fetch(TokenCursor& in) {
  const bool only_moves = in.name() == "move";
  FetchCursor fetch;
  const bool passes_many = parse_direction(in, fetch);
  if (!in.accept("from")) in.accept("in");
  fetch.cursor = in.path();
  if (only_moves) return fetch;
  in.expect("into");
  fetch.into = in.paths();
  if (passes_many) throw SqlError(SqlState::FeatureNotSupported, "FETCH statement cannot return multiple rows");
  return fetch;
}

}  // namespace firn::sql::plpgsql
