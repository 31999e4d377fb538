// The forms of ALTER TABLE that apply to views and indexes.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// Returns false if the statement is not about an index.
bool alter_index(Draft& draft, const PgQuery__AlterTableStmt& statement);
void alter_view(Draft& draft, ViewDef view, Nodes commands);

// The WITH (...) of CREATE VIEW, and the SET (...) of ALTER VIEW.
void set_view_options(ViewDef& view, Nodes options);
void set_view_option(ViewDef& view, std::string_view name, std::string_view value);

}  // namespace firn::sql::ddl
