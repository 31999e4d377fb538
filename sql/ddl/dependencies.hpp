// Removes objects together with what depends on them.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// Without `cascade`, throws 2BP01 if anything outside `ids` depends on one of them. Tables take their sequences along.
void drop_objects(Draft& draft, std::vector<ObjectId> ids, bool cascade);

}  // namespace firn::sql::ddl
