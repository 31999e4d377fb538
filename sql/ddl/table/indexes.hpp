// A table's indexes, those behind PRIMARY KEY and UNIQUE included.
#pragma once

#include "sql/ddl/table/table_edit.hpp"

namespace firn::sql::ddl {

// Built or not. Null if there is none.
IndexDef* find_index(TableDef& table, std::string_view name);
// IndexDef::keys, also where that is empty.
std::vector<IndexDef::Key> keys_of(const IndexDef& index);
// Its expressions and its predicate.
std::vector<std::string*> expressions_of(IndexDef& index);
bool index_uses_column(const TableDef& table, IndexDef index, ColumnPosition position);
// Changes each mention of a visible column by its position.
void renumber_columns(IndexDef& index, const std::function<ColumnPosition(ColumnPosition)>& renumber);
// Whether a unique index has exactly these columns, in any order.
bool has_unique_key(const TableDef& table, std::span<const ColumnPosition> columns);
// Throws 42704 if the type has no order.
void require_ordered(Type type);

// Fills in the ids, and the name if it is empty. A composite primary key sets the partition key unless there is one.
void add_index(TableEdit& edit, IndexDef index);
// Foreign keys that need the index go too, if `cascade` allows.
void drop_index(TableEdit& edit, const std::string& name, bool cascade);

}  // namespace firn::sql::ddl
