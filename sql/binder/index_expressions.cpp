#include "sql/binder/index_expressions.hpp"

#include <algorithm>

#include "sql/binder/dml/modification.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/catalog/indexes.hpp"

namespace firn::sql::binding {

IndexExpressions::OfIndex bind_index(State& state, const TableDef& table, const IndexDef& index,
                                     std::span<const ColumnId> row) {
  // The statement does not depend on what an index calls.
  Override indirectly(state.origin.is_view, true);
  const auto bind = [&](const std::string& sql) { return bind_row_expression(state, table, row, clause::index, sql); };
  IndexExpressions::OfIndex bound;
  for (size_t part = 0; part < index.columns.size(); ++part) {
    const bool is_column = index.keys.empty() || index.keys[part].expression_sql.empty();
    bound.keys.push_back(is_column ? state.columns.ref(row[index.columns[part]])
                                   : settle(state, bind(index.keys[part].expression_sql)));
  }
  if (!index.predicate_sql.empty()) {
    bound.predicate = coerce_argument(state, bind(index.predicate_sql), boolean_type, "WHERE", -1);
  }
  return bound;
}

std::shared_ptr<const IndexExpressions> bind_index_expressions(State& state, const TableDef& table) {
  if (std::ranges::none_of(table.indexes, needs_hidden_columns)) return nullptr;
  IndexExpressions bound{.row = columns_of(make_fields(state, table.columns))};
  for (const IndexDef& index : table.indexes) bound.indexes.push_back(bind_index(state, table, index, bound.row));
  return std::make_shared<const IndexExpressions>(std::move(bound));
}

std::vector<Assignment> bind_hidden_columns(State& state, const TableDef& table, std::span<const ColumnId> row) {
  // One whose index has been dropped stays NULL until the table is next copied.
  std::vector<Assignment> hidden;
  for (const Type type : table.hidden_columns) {
    hidden.push_back({static_cast<ColumnPosition>(row.size() + hidden.size()), make_null(type)});
  }
  for (const IndexDef& index : table.indexes) {
    if (!needs_hidden_columns(index)) continue;
    const auto [keys, predicate] = bind_index(state, table, index, row);
    if (index.condition) hidden[*index.condition - row.size()].value = predicate;
    for (size_t part = 0; part < keys.size(); ++part) {
      if (index.columns[part] < row.size()) continue;
      // The predicate may be what keeps the expression from failing.
      ExprPtr& value = hidden[index.columns[part] - row.size()].value;
      const ExprPtr key = coerce(state, keys[part], value->type);
      value = predicate ? make_if(predicate, key, value) : key;
    }
  }
  return hidden;
}

}  // namespace firn::sql::binding
