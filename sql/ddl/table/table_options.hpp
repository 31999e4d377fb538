// The WITH (...) options of a table: partition_key and layout.
#pragma once

#include "sql/catalog/objects.hpp"
#include "sql/parser/nodes.hpp"

namespace firn::sql::ddl {

// PostgreSQL's own options, such as fillfactor, tune machinery that firn does not have, and are accepted.
void set_table_options(TableDef& table, Nodes options);
void reset_table_options(TableDef& table, Nodes options);

}  // namespace firn::sql::ddl
