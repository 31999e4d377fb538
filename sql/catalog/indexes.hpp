// Questions about the definition of an index. Storage indexes only columns, so each expression and each predicate of an
// index is a hidden column of the table: stored after the others, computed by every write, and seen by no query.
#pragma once

#include <string>

#include "sql/catalog/objects.hpp"

namespace firn::sql {

bool has_expression_key(const IndexDef& index);
inline bool needs_hidden_columns(const IndexDef& index) {
  return has_expression_key(index) || !index.predicate_sql.empty();
}
// Whether no two rows of the table agree in `index.columns` without a NULL among them, and a query sees those columns.
inline bool is_unique_key(const IndexDef& index) { return index.unique && !needs_hidden_columns(index); }

// The column's name or the expression's text.
const std::string& key_text(const TableDef& table, const IndexDef& index, size_t part);

inline size_t stored_column_count(const TableDef& table) { return table.columns.size() + table.hidden_columns.size(); }
// Of a column that may be hidden.
Type stored_type(const TableDef& table, ColumnPosition position);

}  // namespace firn::sql
