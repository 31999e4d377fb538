// The statements of PL/pgSQL that work on cursors. Each function stops before the semicolon.
#pragma once

#include "sql/plpgsql/parse/token_cursor.hpp"

namespace firn::sql::plpgsql {

Scrolling parse_scrolling(TokenCursor& in);
// None unless a parenthesis follows.
std::vector<CursorArgument> parse_cursor_arguments(TokenCursor& in);
// After OPEN.
OpenCursor parse_open(TokenCursor& in);
// At FETCH or MOVE.
FetchCursor parse_fetch(TokenCursor& in);

}  // namespace firn::sql::plpgsql
