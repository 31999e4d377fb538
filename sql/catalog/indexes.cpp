#include "sql/catalog/indexes.hpp"

#include <algorithm>

namespace firn::sql {

bool has_expression_key(const IndexDef& index) {
  return std::ranges::any_of(index.keys, [](const IndexDef::Key& key) { return !key.expression_sql.empty(); });
}

const std::string& key_text(const TableDef& table, const IndexDef& index, size_t part) {
  const ColumnPosition position = index.columns[part];
  return position < table.columns.size() ? table.columns[position].name : index.keys[part].expression_sql;
}

Type stored_type(const TableDef& table, ColumnPosition position) {
  const size_t visible = table.columns.size();
  return position < visible ? table.columns[position].type : table.hidden_columns[position - visible];
}

}  // namespace firn::sql
