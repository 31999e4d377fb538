#include "sql/optimizer/rewrites/hoist_maps.hpp"

#include <algorithm>

#include "sql/optimizer/expressions/simplify.hpp"
#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

// Makes `op` independent of the Map that is its input, if that is possible.
bool bypass(Operator& op, size_t input) {
  const auto* map = op.inputs[input]->as<Map>();
  if (!map || !std::ranges::all_of(map->definitions, [](auto& definition) { return is_movable(*definition.expr); })) {
    return false;
  }
  if (input == 0 && op.as<Join>()) {
    const ColumnSet lateral = free_columns(*op.inputs[1]);
    if (std::ranges::any_of(map->definitions, [&](auto& definition) { return lateral.contains(definition.column); })) {
      return false;
    }
  }
  bool complete = true;
  rewrite_exprs(op, [&](const ExprPtr& expr) {
    ExprPtr inlined = inline_definitions(expr, map->definitions);
    complete &= inlined != nullptr;
    return inlined ? inlined : expr;
  });
  return complete;
}

void merge_maps(OperatorPtr& op) {
  if (!op->as<Map>() || !op->inputs[0]->as<Map>()) return;
  auto& definitions = op->inputs[0]->as<Map>()->definitions;
  definitions.insert(definitions.end(), op->as<Map>()->definitions.begin(), op->as<Map>()->definitions.end());
  op = std::move(op->inputs[0]);
}

OperatorPtr detach_map(OperatorPtr& slot) {
  OperatorPtr map = std::move(slot);
  slot = std::move(map->inputs[0]);
  return map;
}

}  // namespace

void hoist_maps(OperatorPtr& tree) {
  for (OperatorPtr& input : tree->inputs) hoist_maps(input);
  merge_maps(tree);
  const auto* join = tree->as<Join>();
  if (join ? join->kind == Join::Kind::Full : !tree->as<Filter>()) return;

  OperatorPtr maps[2];
  if (join && bypass(*tree, 1)) {
    // The columns of an outer join's right side have to exist before rows are padded. Those of a semi join are unseen.
    if (join->kind != Join::Kind::Left && join->kind != Join::Kind::Single) maps[1] = detach_map(tree->inputs[1]);
    if (join->kind != Join::Kind::Inner) maps[1] = nullptr;
  }
  if (bypass(*tree, 0)) maps[0] = detach_map(tree->inputs[0]);
  for (OperatorPtr& map : maps) {
    if (!map) continue;
    map->inputs[0] = std::move(tree);
    tree = std::move(map);
    merge_maps(tree);
  }
}

}  // namespace firn::sql
