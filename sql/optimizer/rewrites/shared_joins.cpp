#include "sql/optimizer/rewrites/shared_joins.hpp"

#include <algorithm>
#include <utility>

#include "sql/optimizer/planning/costs.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

constexpr double min_cost_ratio = 3;

// Whether the trees give the same rows, once `renaming` has turned the second one's columns into the first one's.
bool matches(const Operator& first, const Operator& second, Renaming& renaming) {
  if (first.node.index() != second.node.index()) return false;
  if (const auto* scan = first.as<Scan>()) {
    const Scan& other = *second.as<Scan>();
    if (scan->table->id != other.table->id || scan->row_id || other.row_id) return false;
    for (size_t i = 0; i < scan->columns.size(); ++i) renaming[other.columns[i]] = scan->columns[i];
    return true;
  }
  const auto same_inputs = [&] {
    return std::ranges::equal(first.inputs, second.inputs, [&](auto& a, auto& b) { return matches(*a, *b, renaming); });
  };
  const auto same = [&](const ExprPtr& a, const ExprPtr& b) {
    return a && b ? is_movable(*a) && equal(*a, *rename(b, renaming)) : a == b;
  };
  if (const auto* filter = first.as<Filter>())
    return same_inputs() && same(filter->condition, second.as<Filter>()->condition);
  const auto* join = first.as<Join>();
  return join && join->kind != Join::Kind::Mark && join->kind == second.as<Join>()->kind && same_inputs() &&
         same(join->condition, second.as<Join>()->condition);
}

// Only whole regions count: a part of one would no longer join freely with the rest.
void find_regions(OperatorPtr& op, bool below_join, std::vector<OperatorPtr*>& regions) {
  if (op->as<Join>() && !below_join && free_columns(*op).empty()) regions.push_back(&op);
  for (OperatorPtr& input : op->inputs)
    find_regions(input, op->as<Join>() || (below_join && op->as<Filter>()), regions);
}

bool is_worth_storing(const Operator& op, Planner& planner) {
  const Plan plan = planner.plan_tree(copy_plan(op), {});
  return plan.cost > min_cost_ratio * (cost::scan_setup + plan.estimate.rows * cost::store_row);
}

// Returns the Spool, still without its second input, or null.
OperatorPtr share(OperatorPtr& first, std::span<OperatorPtr*> others, Planner& planner) {
  OperatorPtr spool;
  for (OperatorPtr*& other : others) {
    Renaming renaming;
    if (!other || !matches(*first, **other, renaming)) continue;
    if (!spool && !is_worth_storing(*first, planner)) return nullptr;
    if (!spool) spool = make_operator(Spool{new_spool_id(planner.columns()), output_columns(*first).to_vector()});
    Renaming inverse;
    for (const auto& [from, to] : renaming) inverse[to] = from;
    *other = make_operator(SpoolScan{spool->as<Spool>()->id, spool->as<Spool>()->columns});
    rename(**std::exchange(other, nullptr), inverse);
  }
  if (!spool) return nullptr;
  spool->inputs.push_back(
      std::exchange(first, make_operator(SpoolScan{spool->as<Spool>()->id, spool->as<Spool>()->columns})));
  renew_columns(*spool, planner.columns());
  return spool;
}

}  // namespace

bool share_repeated_joins(OperatorPtr& tree, Planner& planner) {
  // Regions that match hold no further ones, so replacing them leaves the other pointers valid.
  std::vector<OperatorPtr*> regions;
  find_regions(tree, false, regions);
  std::vector<OperatorPtr> spools;
  for (size_t i = 0; i + 1 < regions.size(); ++i) {
    if (!regions[i]) continue;
    if (OperatorPtr spool = share(*regions[i], std::span(regions).subspan(i + 1), planner))
      spools.push_back(std::move(spool));
  }
  for (OperatorPtr& spool : spools) {
    spool->inputs.push_back(std::move(tree));
    tree = std::move(spool);
  }
  return !spools.empty();
}

}  // namespace firn::sql
