// A table's indexes, those behind PRIMARY KEY and UNIQUE included.
#pragma once

#include "sql/ddl/table/table_edit.hpp"

namespace firn::sql::ddl {

// Built or not. Null if there is none.
IndexDef* find_index(TableDef& table, std::string_view name);
// Whether a unique index has exactly these columns, in any order.
bool is_unique_key(const TableDef& table, std::span<const ColumnPosition> columns);
// Throws 42704 if the column's type has no order.
void require_ordered(const ColumnDef& column);

// Fills in the ids, and the name if it is empty. A composite primary key sets the partition key unless there is one.
void add_index(TableEdit& edit, IndexDef index);
// Foreign keys that need the index go too, if `cascade` allows.
void drop_index(TableEdit& edit, const std::string& name, bool cascade);

}  // namespace firn::sql::ddl
