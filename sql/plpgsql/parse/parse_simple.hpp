// The parts of the PL/pgSQL grammar that contain no statements. Each function starts after the keyword that names its
// construct, if there is one, and stops before the semicolon.
#pragma once

#include "sql/plpgsql/parse/token_cursor.hpp"

namespace firn::sql::plpgsql {

Declaration parse_declaration(TokenCursor& in);

bool at_assignment(const TokenCursor& in);
Assignment parse_assignment(TokenCursor& in);
Statement parse_return(TokenCursor& in);
Raise parse_raise(TokenCursor& in);
Assert parse_assert(TokenCursor& in);
GetDiagnostics parse_get_diagnostics(TokenCursor& in);
RunSql parse_sql(TokenCursor& in);
RunSql parse_execute(TokenCursor& in);
// A query, or EXECUTE with its USING clause. It also stops before LOOP.
Sql parse_query(TokenCursor& in);

// A condition's name, or SQLSTATE and its code. `spelling` receives the name or code.
SqlState parse_condition(TokenCursor& in, std::string& spelling);

}  // namespace firn::sql::plpgsql
