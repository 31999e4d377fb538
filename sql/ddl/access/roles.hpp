#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl::access {

// Throws unless the statement's role may change this one. `is_self_service`: it may in any case if it is that role.
void require_alteration(Draft& draft, ObjectId role, bool is_self_service = false);

}  // namespace firn::sql::ddl::access
