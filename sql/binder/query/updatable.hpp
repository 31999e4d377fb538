// Tells from its clauses whether rows can be changed through a query.
#pragma once

#include <string_view>

#include "sql/parser/nodes.hpp"

namespace firn::sql {

// As in "views with LIMIT or OFFSET"; empty if there is none. Its calls and its source have yet to be looked at.
std::string_view obstacle_to_updates(const PgQuery__SelectStmt& select);

}  // namespace firn::sql
