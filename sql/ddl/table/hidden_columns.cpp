#include "sql/ddl/table/hidden_columns.hpp"

#include "sql/catalog/indexes.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/table/indexes.hpp"

namespace firn::sql::ddl {
namespace {

// With the visible ones, their positions have to fit a ColumnPosition.
constexpr size_t max_hidden_columns = 1600;

ExprPtr bind_immutable(Draft& draft, const TableDef& table, const std::string& sql) {
  ExprPtr value = bind_over_table(draft.binder(), table, sql, clause::index);
  if (is_immutable(*value)) return value;
  throw SqlError(SqlState::InvalidObjectDefinition, "functions in an index must be marked IMMUTABLE");
}

ColumnPosition add_hidden_column(TableDef& table, Type type) {
  if (table.hidden_columns.size() == max_hidden_columns) {
    throw SqlError(SqlState::TooManyColumns, "the indexes of a table can have at most {} expressions",
                   max_hidden_columns);
  }
  table.hidden_columns.push_back(type);
  return static_cast<ColumnPosition>(stored_column_count(table) - 1);
}

}  // namespace

std::vector<Type> check_index(Draft& draft, const TableDef& table, const IndexDef& index) {
  if (!index.predicate_sql.empty())
    require_boolean(draft.binder(), bind_immutable(draft, table, index.predicate_sql), "WHERE");
  std::vector<Type> types;
  for (const IndexDef::Key& key : keys_of(index)) {
    if (key.expression_sql.empty()) {
      types.push_back(table.columns[key.column].type);
      continue;
    }
    const TypeId type = bind_immutable(draft, table, key.expression_sql)->type.id;
    types.push_back({type == TypeId::Unknown ? TypeId::Text : type});
    check_storable({key.expression_sql, types.back()});
  }
  return types;
}

void place_hidden_columns(Draft& draft, TableDef& table) {
  table.hidden_columns.clear();
  for (IndexDef& index : table.indexes) {
    if (!needs_hidden_columns(index)) continue;
    const std::vector<Type> types = check_index(draft, table, index);
    for (size_t part = 0; part < index.keys.size(); ++part) {
      const std::string& sql = index.keys[part].expression_sql;
      require_ordered(types[part]);
      if (!sql.empty()) index.columns[part] = add_hidden_column(table, types[part]);
    }
    if (!index.predicate_sql.empty()) index.condition = add_hidden_column(table, {TypeId::Bool});
  }
}

}  // namespace firn::sql::ddl
