// pg_stat_statements is part of firn. The statements that would install, describe or remove it succeed with a notice,
// so that scripts and dumps from PostgreSQL run.
#pragma once

#include <string>

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

bool is_about_built_in_extension(const Node& node);
std::string skip_built_in_extension(Draft& draft, const Node& node);

}  // namespace firn::sql::ddl
