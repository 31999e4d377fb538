// Defines, changes and drops the columns of a table.
#pragma once

#include "sql/ddl/table/constraints.hpp"

namespace firn::sql::ddl {

inline bool is_generated(const ColumnDef& column) { return column.generation == ColumnDef::Generation::Stored; }
inline bool is_identity(const ColumnDef& column) {
  return column.generation != ColumnDef::Generation::None && !is_generated(column);
}

// Throws unless a column of this name can join the others.
void check_column_name(std::span<const ColumnDef> others, std::string_view name);
// The type that a column definition names, which has to be one that can be stored.
Type column_type(Draft& draft, const PgQuery__ColumnDef& definition);
void check_storable(const ColumnDef& column);
// The columns of a view or of CREATE TABLE AS. `aliases` rename the first of them.
std::vector<ColumnDef> columns_from_query(const Query& query, Nodes aliases);

// Appends a column with its default. Returns the constraints written beside it, which may need the other columns.
std::vector<ConstraintSpec> add_column(TableEdit& edit, const PgQuery__ColumnDef& definition);
void add_plain_column(TableEdit& edit, ColumnDef column);
void set_default(TableEdit& edit, ColumnPosition position, const Node& expression, std::string_view sql);
// Gives the column a sequence of its own to draw its default from.
void add_sequence(TableEdit& edit, ColumnPosition position, Nodes options);
void make_identity(TableEdit& edit, ColumnPosition position, const PgQuery__Constraint& identity);
// Call it once all columns are there.
void check_generated_columns(TableEdit& edit);

void drop_column(TableEdit& edit, ColumnPosition position, bool cascade);
void retype_column(TableEdit& edit, ColumnPosition position, const PgQuery__ColumnDef& definition);

}  // namespace firn::sql::ddl
