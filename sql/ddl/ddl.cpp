#include "sql/ddl/ddl.hpp"

namespace firn::sql {

bool is_ddl(const ParsedStatement&) { return false; }

}  // namespace firn::sql
