// The options of a routine, and the statements that alter one.
#pragma once

#include "sql/ddl/draft.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::ddl {

// Applies all but AS and LANGUAGE. Returns the options without the SET clauses, which may repeat.
std::vector<Option> apply_routine_options(Draft& draft, RoutineDef& routine, Nodes options);

// These return the command tag.
std::string alter_routine(Draft& draft, const PgQuery__AlterFunctionStmt& statement);
std::string rename_routine(Draft& draft, const PgQuery__RenameStmt& statement);
std::string set_routine_schema(Draft& draft, const PgQuery__AlterObjectSchemaStmt& statement);

}  // namespace firn::sql::ddl
