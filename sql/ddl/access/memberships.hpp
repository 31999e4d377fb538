// Who is a member of which role.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl::access {

// Both check that the statement's role may. With `admin`, the second only takes the admin option away.
void add_member(Draft& draft, ObjectId role, ObjectId member, bool admin);
void remove_member(Draft& draft, ObjectId role, ObjectId member, bool admin);

}  // namespace firn::sql::ddl::access
