#include "sql/optimizer/joins/join_order.hpp"

#include <algorithm>
#include <unordered_map>

#include "sql/optimizer/joins/join_estimator.hpp"
#include "sql/optimizer/joins/join_step.hpp"
#include "sql/optimizer/planning/costs.hpp"

namespace firn::sql {
namespace {

// Dynamic programming looks at up to 3^n pairs of sets.
constexpr size_t max_exhaustive_relations = 11;

class JoinOrder {
 public:
  JoinOrder(JoinGraph& graph, Planner& planner)
      : graph_(graph), planner_(planner), estimator_(graph, planner.estimator()), methods_(graph, planner) {
    for (size_t i = 0; i < graph.relations.size(); ++i) {
      const Plan& plan = graph.relations[i].plan;
      best_[only(i)] = {.rows = plan.estimate.rows, .cost = plan.cost};
      all_ |= only(i);
    }
  }

  Plan plan(const Demand& demand) {
    if (graph_.relations.size() <= max_exhaustive_relations) search_exhaustively();
    if (!best_.contains(all_)) search_greedily();
    if (std::optional<Plan> ordered = follow_index(demand)) return std::move(*ordered);
    return build(all_);
  }

 private:
  // For the first few rows in some order: reads a table by an index that has the order, and joins the others to it one
  // by one. Only a share of its rows is then read.
  std::optional<Plan> follow_index(const Demand& demand) {
    // The matches may all lie at the far end of the index.
    constexpr double safety_factor = 2;
    const JoinStep whole = best_.at(all_);
    if (demand.order.empty() || demand.rows >= whole.rows || graph_.keep_order) return std::nullopt;
    const RelationSet first = graph_.relations_of({demand.order.front().column});
    if (!std::has_single_bit(first)) return std::nullopt;
    const Relation& driver = graph_.relations[first_of(first)];
    if (!driver.read || driver.dependency) return std::nullopt;
    const double share = demand.rows / whole.rows;
    const double driver_rows = std::max(1.0, driver.plan.estimate.rows * share);
    Plan plan = planner_.plan_read(*driver.read, {demand.order, driver_rows});
    if (!plan.ordered) return std::nullopt;

    std::vector<JoinStep> steps;
    for (JoinInput left{first, driver_rows, plan.cost}; left.set != all_;) {
      const JoinStep& step = steps.emplace_back(next_in_order(left, share));
      if (step.set() == 0 || step.cost * safety_factor > whole.cost + whole.rows * cost::store_row) return std::nullopt;
      left = {step.set(), step.rows, step.cost};
    }
    for (const JoinStep& step : steps) plan = methods_.build(step, std::move(plan), build(step.right));
    plan.estimate = Estimate::of_rows(whole.rows);
    plan.ordered = true;
    return plan;
  }

  JoinStep next_in_order(const JoinInput& left, double share) {
    JoinStep chosen;
    for (RelationSet rest = neighbours_of(left.set); rest != 0; rest &= rest - 1) {
      const RelationSet right = only(first_of(rest));
      if (!methods_.is_allowed(left.set, right)) continue;
      JoinStep step{.rows = std::max(1.0, estimator_.rows(left.set | right) * share)};
      methods_.improve(step, left, {right, best_.at(right).rows, best_.at(right).cost}, true);
      if (step.cost < chosen.cost) chosen = step;
    }
    return chosen;
  }

  RelationSet neighbours_of(RelationSet set) const {
    RelationSet neighbours = 0;
    for (RelationSet rest = set; rest != 0; rest &= rest - 1) neighbours |= graph_.relations[first_of(rest)].neighbours;
    return neighbours & ~set;
  }

  void try_join(RelationSet left, RelationSet right) {
    if (!methods_.is_allowed(left, right)) return;
    const auto input = [&](RelationSet set) { return JoinInput{set, best_.at(set).rows, best_.at(set).cost}; };
    const auto [entry, is_new] = best_.try_emplace(left | right);
    if (is_new) entry->second.rows = estimator_.rows(left | right);
    methods_.improve(entry->second, input(left), input(right), graph_.keep_order);
  }

  // A cross product is tried only if nothing else can be joined to one side, or if that side is a single row.
  void search_exhaustively() {
    std::vector<RelationSet> partners(all_ + 1);  // Empty for a set without a plan.
    for (RelationSet set = 1; set <= all_; ++set) {
      for (RelationSet left = (set - 1) & set; left != 0; left = (left - 1) & set) {
        const RelationSet right = set & ~left;
        if (partners[left] == 0 || partners[right] == 0) continue;
        if ((partners[left] & right) != 0 || (partners[right] & left) != 0) try_join(left, right);
      }
      if (!best_.contains(set)) continue;
      const RelationSet neighbours = neighbours_of(set);
      const bool single_row = std::has_single_bit(set) && best_[set].rows <= 1;
      partners[set] = neighbours == 0 || single_row ? all_ : neighbours;
    }
  }

  // Each round joins the two trees that give the fewest rows.
  void search_greedily() {
    std::vector<RelationSet> trees;
    for (size_t i = 0; i < graph_.relations.size(); ++i) trees.push_back(only(i));
    while (trees.size() > 1) {
      RelationSet chosen = best_pair(trees, true);
      if (chosen == 0) chosen = best_pair(trees, false);
      std::erase_if(trees, [&](RelationSet tree) { return includes(chosen, tree); });
      trees.push_back(chosen);
    }
  }

  RelationSet best_pair(const std::vector<RelationSet>& trees, bool connected_only) {
    RelationSet chosen = 0;
    const auto rank = [&](RelationSet set) { return std::pair(best_[set].rows, best_[set].cost); };
    for (RelationSet left : trees) {
      const RelationSet partners = connected_only ? neighbours_of(left) : all_ & ~left;
      for (RelationSet right : trees) {
        if ((partners & right) == 0) continue;
        if (!best_.contains(left | right)) {
          try_join(left, right);
          try_join(right, left);
        }
        if (best_.contains(left | right) && (chosen == 0 || rank(left | right) < rank(chosen))) chosen = left | right;
      }
    }
    return chosen;
  }

  Plan build(RelationSet set) {
    if (std::has_single_bit(set)) return std::move(graph_.relations[first_of(set)].plan);
    const JoinStep& step = best_.at(set);
    Plan left = build(step.left);
    return methods_.build(step, std::move(left), build(step.right));
  }

  JoinGraph& graph_;
  Planner& planner_;
  JoinEstimator estimator_;
  JoinMethods methods_;
  RelationSet all_ = 0;
  std::unordered_map<RelationSet, JoinStep> best_;
};

Plan plan_full_join(OperatorPtr op, Planner& planner) {
  Plan left = planner.plan(std::move(op->inputs[0]));
  Plan right = planner.plan(std::move(op->inputs[1]));
  Join& join = *op->as<Join>();
  set_hash_keys(join, terms_of(join.condition), output_columns(*left.op), output_columns(*right.op));
  const double rows = left.estimate.rows + right.estimate.rows;
  op->estimated_rows = rows;
  if (left.estimate.rows < right.estimate.rows) {
    std::swap(left, right);
    for (Join::Key& key : join.keys) std::swap(key.left, key.right);
  }
  op->inputs[0] = std::move(left.op);
  op->inputs[1] = std::move(right.op);
  return {std::move(op), Estimate::of_rows(rows),
          left.cost + right.cost + cost::hash_table_setup + rows * cost::hash_build_row};
}

}  // namespace

Plan plan_joins(OperatorPtr root, Planner& planner, const Demand& demand) {
  if (const auto* join = root->as<Join>(); join && join->kind == Join::Kind::Full)
    return plan_full_join(std::move(root), planner);
  JoinGraph graph(std::move(root), planner);
  return JoinOrder(graph, planner).plan(demand);
}

}  // namespace firn::sql
