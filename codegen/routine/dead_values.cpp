#include "codegen/routine/dead_values.hpp"

#include <algorithm>

#include "sql/plan/fields.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::codegen {
namespace {

const sql::ColumnRef* relabelled_column(const sql::Expr& expr) {
  const auto* cast = expr.as<sql::Cast>();
  const bool relabels = cast != nullptr && cast->method == sql::Cast::Method::Relabel && !expr.type.has_modifier();
  return relabels ? relabelled_column(*expr.arguments.front()) : expr.as<sql::ColumnRef>();
}

bool is_table_column(const sql::Operator& root, sql::ColumnId id) {
  bool found = false;
  sql::for_each_operator(root, [&](const sql::Operator& op) {
    if (const auto* scan = op.as<sql::Scan>()) found = found || std::ranges::count(scan->columns, id) > 0;
    if (const sql::Modification* change = sql::modification_of(op))
      found = found || std::ranges::count(change->stored, id) > 0;
    const auto* map = op.as<sql::Map>();
    if (map == nullptr) return;
    const auto definition = std::ranges::find(map->definitions, id, &sql::Definition::column);
    const sql::ColumnRef* source =
        definition != map->definitions.end() ? relabelled_column(*definition->expr) : nullptr;
    found = found || (source != nullptr && is_table_column(*op.inputs.front(), source->id));
  });
  return found;
}

}  // namespace

DeadValues::DeadValues(const sql::Routine& routine) : is_read_(routine.variables.size()) {
  std::function<void(const sql::Operator&)> visit_plan;
  const auto visit_expr = [&](const sql::ExprPtr& expr) {
    if (!expr) return;
    sql::for_each_node(*expr, [&](const sql::Expr& node) {
      if (const auto* variable = node.as<sql::Parameter>()) is_read_[variable->index] = true;
      if (const auto* subquery = node.as<sql::Subquery>()) visit_plan(*subquery->plan);
    });
  };
  visit_plan = [&](const sql::Operator& op) {
    sql::for_each_expr(op, visit_expr);
    for (const sql::OperatorPtr& input : op.inputs) visit_plan(*input);
  };
  sql::visit_steps(routine.body,
                   {visit_expr, [&](const sql::Query& query) { visit_plan(*query.root); }, [](sql::VariableIndex) {}});
}

sql::ColumnSet DeadValues::live_columns(const sql::Query& query, std::span<const sql::VariableIndex> into) const {
  sql::ColumnSet live;
  for (size_t i = 0; i < query.columns.size(); ++i) {
    if ((i < into.size() && is_read_[into[i]]) || !is_table_column(*query.root, query.columns[i]))
      live.add(query.columns[i]);
  }
  return live;
}

}  // namespace firn::codegen
