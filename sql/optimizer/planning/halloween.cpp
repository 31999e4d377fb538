#include "sql/optimizer/planning/halloween.hpp"

#include "sql/plan/traverse.hpp"

namespace firn::sql {
namespace {

bool finds_at_most_one_row(const Operator& op) {
  if (op.as<Filter>() || op.as<Map>()) return finds_at_most_one_row(*op.inputs[0]);
  if (const auto* values = op.as<Values>()) return values->rows.size() <= 1;
  const auto* scan = op.as<Scan>();
  if (!scan || !scan->index) return false;
  if (scan->index->index == IndexAccess::row_ids) return true;
  const IndexDef& index = scan->table->indexes[scan->index->index];
  return index.unique && scan->index->prefix.size() == index.columns.size();
}

bool may_read(const Operator& tree, const TableDef& table) {
  bool found = false;
  for_each_operator(tree, [&](const Operator& op) {
    found |= op.as<Scan>() && op.as<Scan>()->table->id == table.id;
    for_each_expr(op, [&](const ExprPtr& root) {
      for_each_node(*root, [&](const Expr& expr) { found |= expr.as<RoutineCall>() != nullptr; });
    });
  });
  return found;
}

}  // namespace

void decide_buffering(Operator& op) {
  const Operator& input = *op.inputs[0];
  std::visit(
      [&]<class Node>(Node& node) {
        if constexpr (std::is_base_of_v<Modification, Node>) {
          node.buffer_input =
              !finds_at_most_one_row(input) && (!node.table->triggers.empty() || may_read(input, *node.table));
        }
      },
      op.node);
}

}  // namespace firn::sql
