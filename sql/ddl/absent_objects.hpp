// DROP ... IF EXISTS for the kinds of object that firn cannot make, as dumps and migrations issue it.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// Returns the command tag, or nothing if the statement is another.
std::optional<std::string> skip_absent_objects(Draft& draft, const PgQuery__DropStmt& statement);

}  // namespace firn::sql::ddl
