#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// The routine that DROP or COMMENT names; null if there is none and IF EXISTS was given.
RoutineRef find_routine(Draft& draft, const PgQuery__ObjectWithArgs& name, PgQuery__ObjectType kind, bool if_exists);

}  // namespace firn::sql::ddl
