#include "sql/optimizer/rewrites/key_sources.hpp"

#include <algorithm>
#include <limits>
#include <ranges>

#include "sql/optimizer/expressions/simplify.hpp"
#include "sql/optimizer/rewrites/split_terms.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

constexpr double min_rows_to_group_sources = 5000;
// Each row that is saved would have been grouped once for every set.
constexpr double min_rows_per_group_of_sets = 2;
// A call costs about as much as a cache miss, so the early groups have to stay in the cache.
constexpr double min_rows_per_computed_key = 20;
constexpr double max_groups_before_computing = 50'000;

bool calls_function(const Expr& expr) {
  bool found = false;
  for_each_node(expr,
                [&](const Expr& node) { found |= function_of(node) != nullptr && calls_body(intrinsic_of(node)); });
  return found;
}

class KeySources {
 public:
  KeySources(OperatorPtr& op, Planner& planner)
      : op_(op), late_(*op->as<Aggregate>()), planner_(planner), terms_(late_.terms), sources_(late_.keys) {
    sources_.add(late_.carried);
  }

  // Grouping sets are a Map over the product of the rows with a list of the sets. If one of those is empty, the product
  // is a full join under a Filter, and the terms' filters keep its padding out.
  bool group_before_sets() {
    OperatorPtr* slot = &op_->inputs[0];
    if (!pass_map(**slot)) return false;
    slot = &(*slot)->inputs[0];
    if (const auto* filter = (*slot)->as<Filter>()) {
      if (!std::ranges::all_of(terms_, [&](auto& term) { return sees_only_rows_of(term, *filter); })) return false;
      sources_ |= used_columns(**slot);
      slot = &(*slot)->inputs[0];
    }
    const auto* join = (*slot)->as<Join>();
    if (!join || join->condition || !is_constant_list(*(*slot)->inputs[1])) return false;
    const auto ignores_padding = [](auto& term) { return term.filter && !null_rejected_columns(*term.filter).empty(); };
    if (join->kind == Join::Kind::Full ? !std::ranges::all_of(terms_, ignores_padding)
                                       : join->kind != Join::Kind::Inner)
      return false;
    OperatorPtr& rows = (*slot)->inputs[0];
    if (!group(rows, min_rows_per_group_of_sets, std::numeric_limits<double>::max())) return false;
    KeySources(rows, planner_).group_before_computing();
    return true;
  }

  bool group_before_computing() {
    Operator& map = *op_->inputs[0];
    return pass_map(map) && std::ranges::any_of(definitions_, [](auto& each) { return calls_function(*each.expr); }) &&
           group(map.inputs[0], min_rows_per_computed_key, max_groups_before_computing);
  }

 private:
  static bool sees_only_rows_of(const AggregateTerm& term, const Filter& filter) {
    return term.filter && is_movable(*filter.condition) && filter.condition->as<Or>() &&
           contains(filter.condition->arguments, *term.filter);
  }

  static bool is_constant_list(const Operator& op) {
    return op.as<Values>() && !op.as<Values>()->rows.empty() && free_columns(op).empty() && !is_volatile(op);
  }

  // Makes the terms independent of the Map, and follows the keys through it.
  bool pass_map(const Operator& op) {
    const auto* map = op.as<Map>();
    if (!map || !std::ranges::all_of(map->definitions, [](auto& each) { return is_movable(*each.expr); })) return false;
    const auto make_independent = [&](ExprPtr& expr) {
      return !expr || (is_movable(*expr) && (expr = inline_definitions(expr, map->definitions)));
    };
    for (AggregateTerm& term : terms_) {
      if (!can_split(term) || !make_independent(term.filter) || !std::ranges::all_of(term.arguments, make_independent))
        return false;
    }
    for (const Definition& definition : map->definitions | std::views::reverse) {
      if (!sources_.contains(definition.column)) continue;
      sources_ |= used_columns(*definition.expr);
      definitions_.insert(definitions_.begin(), definition);
    }
    return true;
  }

  bool group(OperatorPtr& rows, double min_rows_per_group, double max_groups) {
    const ColumnSet available = output_columns(*rows);
    const std::vector<ColumnId> keys = (sources_ & available).to_vector();
    const auto is_exact = [&](ColumnId key) { return equality_is_identity(planner_.columns().type(key)); };
    if (keys.empty() || !std::ranges::all_of(keys, is_exact)) return false;
    if (!available.contains(used_columns(Operator{Aggregate{.terms = terms_}}))) return false;
    const Estimate estimate = planner_.plan_tree(copy_plan(*rows), {}).estimate;
    const double groups = planner_.estimator().groups(estimate, keys);
    if (estimate.rows < min_rows_to_group_sources || groups > std::min(max_groups, estimate.rows / min_rows_per_group))
      return false;

    SplitTerms split(planner_.columns());
    for (const AggregateTerm& term : terms_) split.add(term);
    rows = make_operator(Aggregate{.keys = keys, .terms = std::move(split.early)}, std::move(rows));
    op_->inputs[0]->as<Map>()->definitions = definitions_;
    late_.terms = std::move(split.late);
    op_ = with_map(std::move(op_), std::move(split.results));
    return true;
  }

  OperatorPtr& op_;
  Aggregate& late_;
  Planner& planner_;
  std::vector<AggregateTerm> terms_;
  ColumnSet sources_;
  std::vector<Definition> definitions_;  // Those of the Map that the keys need.
};

}  // namespace

bool group_by_key_sources(OperatorPtr& tree, Planner& planner) {
  bool changed = false;
  for (OperatorPtr& input : tree->inputs) changed |= group_by_key_sources(input, planner);
  if (!tree->as<Aggregate>() || tree->as<Aggregate>()->keys.empty()) return changed;
  return KeySources(tree, planner).group_before_sets() || KeySources(tree, planner).group_before_computing() || changed;
}

}  // namespace firn::sql
