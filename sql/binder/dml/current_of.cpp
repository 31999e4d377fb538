#include "sql/binder/dml/current_of.hpp"

#include <algorithm>

#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

// The primary key is preferred, since an index finds it and it stays the same if the row moves.
std::vector<std::pair<RowKeyPart, ColumnId>> row_key_of(State& state, Scan& scan) {
  const TableDef& table = *scan.table;
  const auto key = std::ranges::find(table.indexes, IndexDef::Role::PrimaryKey, &IndexDef::role);
  if (key == table.indexes.end() || key->deferrable) return {{{table.storage}, require_row_id(state, scan)}};
  std::vector<std::pair<RowKeyPart, ColumnId>> parts;
  for (const ColumnPosition position : key->columns)
    parts.push_back({{table.storage, position}, scan.columns[position]});
  return parts;
}

std::vector<Scan*> positioned_scans(const Lockable& lockable, const Operator& root) {
  if (!lockable.obstacle.empty()) return {};
  if (lockable.scans.size() == 1) return lockable.scans;
  std::vector<Scan*> locked;
  for_each_operator(root, [&](const Operator& op) {
    const auto* lock = op.as<LockRows>();
    for (Scan* scan : lockable.scans) {
      if (lock != nullptr && scan->row_id == lock->row_id && std::ranges::count(locked, scan) == 0)
        locked.push_back(scan);
    }
  });
  return locked;
}

ExprPtr bind_cursor_name(const State& state, std::string_view name) {
  VariableResolver* variables = state.origin.variables;
  ExprPtr variable = variables != nullptr ? variables->variable({&name, 1}) : nullptr;
  const Type text{TypeId::Text};
  if (!variable || variable->type.id != TypeId::Refcursor) return make_constant(text, {Text(name).datum()});
  return make_expr(Cast{Cast::Method::Relabel}, text, {std::move(variable)});
}

}  // namespace

void add_row_keys(State& state, const Lockable& lockable, Query& query) {
  const std::vector<Scan*> scans = positioned_scans(lockable, *query.root);
  for (Scan* scan : scans) {
    if (std::ranges::count(scans, scan->table, &Scan::table) > 1) continue;
    for (const auto& [part, column] : row_key_of(state, *scan)) {
      query.columns.push_back(define(state, query.root, state.columns.ref(column), "row_key"));
      query.outputs.push_back({.type = state.columns.type(column), .row_key = part});
    }
  }
}

ExprPtr bind_current_of(State& state, Scan& target, const PgQuery__CurrentOfExpr& clause) {
  const ExprPtr cursor = bind_cursor_name(state, clause.cursor_name);
  std::vector<ExprPtr> terms;
  for (const auto& [part, column] : row_key_of(state, target)) {
    const Type type = state.columns.type(column);
    const ExprPtr key = call_built_in(state, "current_cursor_key",
                                      {cursor, make_integer(TypeId::Int8, static_cast<int64_t>(raw(part.table))),
                                       make_integer(TypeId::Int4, part.column), make_null({type.id})});
    terms.push_back(make_compare(Comparison::Equal, state.columns.ref(column), key));
  }
  return make_and(std::move(terms));
}

}  // namespace firn::sql::binding
