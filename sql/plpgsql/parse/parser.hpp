// Parses PL/pgSQL. libpg_query's own parser for it rejects too much, so this one works from the lexer's tokens.
#pragma once

#include <string_view>

#include "sql/plpgsql/parse/syntax.hpp"

namespace firn::sql::plpgsql {

// Throws 42601, or 54001 for statements that nest too deeply.
Body parse_body(std::string_view text);

}  // namespace firn::sql::plpgsql
