#include "sql/optimizer/rewrites/grouping.hpp"

#include <algorithm>

#include "sql/optimizer/rewrites/dependencies.hpp"

namespace firn::sql {
namespace {

// Below these, collecting a group's rows costs less than a second hash table.
constexpr double min_rows_to_group_twice = 1000;
constexpr double min_group_size_to_group_twice = 12;

bool drop_determined_keys(Aggregate& aggregate, const Dependencies& dependencies, const ColumnTable& columns) {
  // The keys that are dearest to hash and compare go first.
  std::vector<ColumnId> candidates = aggregate.keys;
  std::ranges::sort(candidates, std::greater(),
                    [&](ColumnId key) { return std::pair(width_bytes(physical_of(columns.type(key))), key); });
  ColumnSet keys(aggregate.keys);
  const size_t carried_before = aggregate.carried.size();
  for (ColumnId key : candidates) {
    // Without any key there would be a row even for an empty input.
    const ColumnSet others = keys - ColumnSet{key};
    if (others.empty() || !keys.contains(key) || !dependencies.closure(others).contains(key)) continue;
    keys = others;
    std::erase(aggregate.keys, key);
    aggregate.carried.push_back(key);
  }
  return aggregate.carried.size() > carried_before;
}

// The one argument over whose distinct values all terms range, if there is one.
ExprPtr distinct_argument(const Aggregate& aggregate) {
  ExprPtr argument;
  for (const AggregateTerm& term : aggregate.terms) {
    if (!term.distinct || term.filter || !term.order.empty() || term.function->intrinsic == Intrinsic::None)
      return nullptr;
    if (argument && !equal(*argument, *term.arguments[0])) return nullptr;
    argument = term.arguments[0];
  }
  return argument && is_movable(*argument) ? argument : nullptr;
}

bool group_twice(Operator& op, Planner& planner) {
  Aggregate& aggregate = *op.as<Aggregate>();
  const ExprPtr argument = distinct_argument(aggregate);
  if (!argument) return false;
  const double rows = planner.estimate_rows(*op.inputs[0]);
  if (rows < min_rows_to_group_twice || rows < min_group_size_to_group_twice * planner.estimate_rows(op)) return false;
  const ColumnId value = planner.columns().add(argument->type, "");
  Aggregate inner{aggregate.keys, aggregate.carried};
  inner.keys.push_back(value);
  op.inputs[0] = make_operator(std::move(inner), with_map(std::move(op.inputs[0]), {{value, argument}}));
  for (AggregateTerm& term : aggregate.terms) {
    term.distinct = false;
    term.arguments = {planner.columns().ref(value)};
  }
  return true;
}

}  // namespace

bool simplify_grouping(OperatorPtr& tree, Planner& planner) {
  bool changed = false;
  for (OperatorPtr& input : tree->inputs) changed |= simplify_grouping(input, planner);
  auto* aggregate = tree->as<Aggregate>();
  if (!aggregate) return changed;
  for (AggregateTerm& term : aggregate->terms) {
    term.distinct &= term.function->intrinsic != Intrinsic::Minimum && term.function->intrinsic != Intrinsic::Maximum;
  }
  if (!aggregate->keys.empty()) {
    const Dependencies dependencies(*tree->inputs[0], planner.columns());
    if (aggregate->terms.empty() && dependencies.is_key(ColumnSet(aggregate->keys))) {
      tree = std::move(tree->inputs[0]);
      return true;
    }
    changed |= drop_determined_keys(*aggregate, dependencies, planner.columns());
  }
  return group_twice(*tree, planner) || changed;
}

}  // namespace firn::sql
