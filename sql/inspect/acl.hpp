// Grants as values of the type aclitem.
#pragma once

#include <string>

#include "sql/inspect/inspector.hpp"

namespace firn::sql {

// grantee=privileges/grantor.
std::string acl_item(const Inspector& inspector, const Grant& grant);

}  // namespace firn::sql
