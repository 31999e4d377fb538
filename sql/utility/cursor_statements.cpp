#include "sql/plan/traverse.hpp"
#include "sql/utility/statements.hpp"

namespace firn::sql::utility {

statement::DeclareCursor bind_declare_cursor(const PgQuery__DeclareCursorStmt& declare, Binder& binder) {
  // The parser's flags.
  enum Option : uint8_t { Binary = 1, Scroll = 2, NoScroll = 4, Insensitive = 8, Asensitive = 16, Hold = 32 };
  const auto has = [&](int options) { return (declare.options & options) == options; };
  if (has(Scroll | NoScroll) || has(Insensitive | Asensitive)) {
    throw SqlError(SqlState::InvalidCursorDefinition, "the options of cursor \"{}\" contradict each other",
                   declare.portalname);
  }
  if (!Binder::is_query(*declare.query)) throw SqlError(SqlState::SyntaxError, "SELECT INTO is not allowed here");

  Query query =
      has(Hold) || has(Insensitive) ? binder.bind_query(*declare.query) : binder.bind_cursor_query(*declare.query);
  bool locks_rows = false;
  for_each_operator(*query.root, [&](const Operator& op) {
    if (modification_of(op)) throw SqlError(SqlState::FeatureNotSupported, "a cursor's query must not change data");
    locks_rows |= op.as<LockRows>() != nullptr;
  });
  if (locks_rows && (has(Hold) || has(Scroll) || has(Insensitive))) {
    throw SqlError(has(Insensitive) ? SqlState::InvalidCursorDefinition : SqlState::FeatureNotSupported,
                   "a cursor that is WITH HOLD, SCROLL or INSENSITIVE cannot lock rows");
  }
  return {declare.portalname, std::move(query), has(Hold), has(Binary), !has(NoScroll) && !locks_rows};
}

statement::Fetch bind_fetch(const PgQuery__FetchStmt& fetch) {
  const auto direction = static_cast<CursorMove::Direction>(fetch.direction - PG_QUERY__FETCH_DIRECTION__FETCH_FORWARD);
  return {fetch.portalname, {direction, fetch.how_many}, fetch.ismove != 0};
}

}  // namespace firn::sql::utility
