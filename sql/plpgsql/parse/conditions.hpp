// The names by which PL/pgSQL knows errors, such as unique_violation.
#pragma once

#include <string_view>

#include "common/sql_state.hpp"

namespace firn::sql::plpgsql {

// Five digits or capital letters.
bool is_sql_state_code(std::string_view text);

// Takes a name or a code. Throws 42704 for anything else.
SqlState find_condition(std::string_view name);

}  // namespace firn::sql::plpgsql
