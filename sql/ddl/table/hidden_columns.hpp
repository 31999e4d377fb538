// Lays out the columns that hold the expressions and predicates of a table's indexes.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// Throws unless the index's expressions are immutable and make sense with the table's columns as they are now. Returns
// the type of each key.
std::vector<Type> check_index(Draft& draft, const TableDef& table, const IndexDef& index);
// Gives each a position, and forgets those that no index uses any more. The table needs new storage afterwards.
void place_hidden_columns(Draft& draft, TableDef& table);

}  // namespace firn::sql::ddl
