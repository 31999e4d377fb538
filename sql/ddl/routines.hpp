#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// The routine that DROP or COMMENT names; null if there is none and IF EXISTS was given.
RoutineRef find_routine(Draft& draft, const PgQuery__ObjectWithArgs& name, PgQuery__ObjectType kind, bool if_exists);

// After any DDL: the routines that return rows of a relation or composite type take on its columns as they are now.
void follow_returned_types(Draft& draft);

}  // namespace firn::sql::ddl
