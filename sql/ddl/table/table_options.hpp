// The WITH (...) options of a table: partition_key and layout.
#pragma once

#include "sql/catalog/objects.hpp"
#include "sql/parser/nodes.hpp"

namespace firn::sql::ddl {

// PostgreSQL's own options, such as fillfactor, tune machinery that firn does not have, and are accepted.
void set_table_options(TableDef& table, Nodes options);
void reset_table_options(TableDef& table, Nodes options);

// Throws 42704 unless each is empty or names the default.
void check_placement(std::string_view tablespace, std::string_view access_method);

}  // namespace firn::sql::ddl
