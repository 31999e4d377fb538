// Text is always compared by its bytes, so COLLATE accepts the collations that mean just that and changes nothing.
#pragma once

#include "common/types/type.hpp"
#include "sql/parser/nodes.hpp"

namespace firn::sql {

// Throws 42804 for a type without collations, and 42704 for any other collation.
void check_collation(TypeId type, Nodes name);

}  // namespace firn::sql
