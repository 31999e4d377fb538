#include "sql/optimizer/joins/join_estimator.hpp"

#include <algorithm>
#include <cmath>

#include "sql/optimizer/expressions/implications.hpp"

namespace firn::sql {
namespace {

// Whoever looks for rows without a match expects to find some.
constexpr double min_unmatched_fraction = 0.1;
// Keeps the products of many large relations finite.
constexpr double max_rows = 1e30;

}  // namespace

JoinEstimator::JoinEstimator(const JoinGraph& graph, Estimator& estimator) : graph_(graph), estimator_(estimator) {
  for (size_t i = 0; i < graph.relations.size(); ++i) {
    factors_.push_back(graph.relations[i].dependency ? fanout(i) : graph.relations[i].plan.estimate.rows);
  }
  for (const TermGroup& group : graph.term_groups)
    group_selectivities_.push_back(selectivity(group.terms, group.relations));
}

double JoinEstimator::rows(RelationSet set) {
  if (std::has_single_bit(set)) return graph_.relations[first_of(set)].plan.estimate.rows;
  // Always adding the relation that shares the most classes follows the joins' tree, if they form one.
  double rows = 1;
  uint64_t seen = 0;
  for (RelationSet present = 0; present != set;) {
    const auto shared = [&](size_t relation) { return graph_.relations[relation].classes & seen; };
    size_t next = first_of(set & ~present);
    for (RelationSet rest = set & ~present; rest != 0; rest &= rest - 1) {
      if (std::popcount(shared(first_of(rest))) > std::popcount(shared(next))) next = first_of(rest);
    }
    rows = std::min(max_rows, rows * factors_[next] / class_domain(next, present, shared(next)));
    seen |= graph_.relations[next].classes;
    present |= only(next);
  }
  for (size_t i = 0; i < graph_.term_groups.size(); ++i) {
    if (includes(set, graph_.term_groups[i].relations)) rows *= group_selectivities_[i];
  }
  return std::max(1.0, rows);
}

// The classes that `added` shares with `present` are split into those that it shares with single relations.
double JoinEstimator::class_domain(size_t added, RelationSet present, uint64_t classes) {
  if (classes == 0) return 1;
  uint64_t key = 0;
  for (RelationSet rest = present; rest != 0; rest &= rest - 1) {
    const uint64_t shared = graph_.relations[first_of(rest)].classes & classes;
    if (std::popcount(shared) > std::popcount(key)) key = shared;
  }
  // Each relation that is present has narrowed the key's values to its own.
  std::optional<Domain> narrowest;
  for (RelationSet rest = present; rest != 0; rest &= rest - 1) {
    if (!includes(graph_.relations[first_of(rest)].classes, key)) continue;
    const Domain& domain = domain_of(first_of(rest), key);
    const bool both_known = narrowest && std::min(domain.trust, narrowest->trust) > Domain::Trust::Guessed;
    if (!narrowest || (both_known ? domain.values < narrowest->values : domain.trust > narrowest->trust))
      narrowest = domain;
  }
  return common_domain(domain_of(added, key), *narrowest) * class_domain(added, present, classes & ~key);
}

const JoinEstimator::Domain& JoinEstimator::domain_of(size_t relation, uint64_t classes) {
  const auto [entry, is_new] = domains_.try_emplace({relation, classes});
  if (is_new) {
    Terms exprs;
    for (; classes != 0; classes &= classes - 1)
      exprs.push_back(graph_.classes[std::countr_zero(classes)].member_of(relation));
    entry->second = domain_of(only(relation), exprs);
  }
  return entry->second;
}

JoinEstimator::Domain JoinEstimator::domain_of(RelationSet set, const Terms& exprs) {
  using enum Domain::Trust;
  const Estimate& estimate = graph_.relations[first_of(set)].plan.estimate;
  const auto product_without = [&](const ColumnSet& excluded) {
    double product = 1;
    for (const ExprPtr& expr : exprs) {
      if (expr->as<ColumnRef>() && excluded.contains(*column_of(*expr))) continue;
      const double values = estimator_.domain(*expr);
      product *= values > 0 ? values : estimate.rows;
    }
    return product;
  };
  if (!std::has_single_bit(set)) return {product_without({}), Guessed};

  ColumnSet columns;
  for (const ExprPtr& expr : exprs) {
    if (const auto column = column_of(*expr)) columns.add(*column);
  }
  const bool bare = columns.size() == exprs.size();
  bool counted = bare && exprs.size() == 1 && estimator_.domain(*exprs[0]) > 0;
  for (const Estimate::Key& key : estimate.keys) {
    bool covered = true;
    for (ColumnId missing : key.columns - columns) covered &= estimator_.column(missing).domain == 1;
    if (covered && key.columns.intersects(columns)) {
      const double beyond_key = product_without(key.columns);
      return {key.domain * beyond_key, Unique, beyond_key};
    }
    counted |= bare && key.columns.contains(columns);
  }
  return {std::min(product_without({}), estimate.unfiltered_rows), counted ? Counted : Guessed};
}

// The values of the side that has fewer are taken to occur in the other.
double JoinEstimator::common_domain(const Domain& left, const Domain& right) {
  const auto [weak, strong] = std::minmax(left, right, [](auto& a, auto& b) { return a.trust < b.trust; });
  if (weak.trust == Domain::Trust::Unique && left.beyond_key > 1 && right.beyond_key > 1) {
    // Rows that share a key are likely to agree in the rest too.
    return std::max(left.values / left.beyond_key, right.values / right.beyond_key) *
           std::min(left.beyond_key, right.beyond_key);
  }
  const bool ignore_weak = weak.trust == Domain::Trust::Guessed && strong.trust != weak.trust && strong.values > 1;
  return std::max(1.0, ignore_weak ? strong.values : std::max(left.values, right.values));
}

double JoinEstimator::selectivity(const Terms& terms, RelationSet set) {
  // With the columns of one relation as the only unknowns, two bounds on the same column are seen as a range.
  const ColumnSet all = graph_.columns_of(set);
  double fraction = 1;
  Terms comparisons;
  for (const ExprPtr& term : terms) {
    if (term->as<Compare>() && !is_equality(*term)) {
      comparisons.push_back(term);
      continue;
    }
    double own = estimator_.selectivity({term}, all);
    // What an OR implies for single relations has been counted there.
    for (RelationSet rest = set; rest != 0 && !std::has_single_bit(set); rest &= rest - 1) {
      const ExprPtr implied = implication_without(*term, all - graph_.relations[first_of(rest)].columns);
      if (implied && own > 0) own /= std::max(own, estimator_.selectivity({implied}, all));
    }
    fraction *= own;
  }
  double narrowest = estimator_.selectivity(comparisons, all);
  for (RelationSet rest = set; rest != 0 && comparisons.size() > 1; rest &= rest - 1) {
    narrowest = std::min(narrowest, estimator_.selectivity(comparisons, graph_.relations[first_of(rest)].columns));
  }
  return fraction * narrowest;
}

double JoinEstimator::fanout(size_t index) {
  const Relation& relation = graph_.relations[index];
  const auto& [join, required, lateral] = *relation.dependency;
  const ColumnSet left_columns = graph_.columns_of(required);
  Terms left_keys;
  Terms right_keys;
  Terms others = terms_of(join.condition);
  std::erase_if(others, [&](const ExprPtr& term) {
    const std::optional<Join::Key> key = join_key(*term, left_columns, relation.columns);
    if (key) left_keys.push_back(key->left);
    if (key) right_keys.push_back(key->right);
    return key.has_value();
  });
  double matches = relation.plan.estimate.rows * selectivity(others, required | only(index));
  bool unique = relation.plan.estimate.rows <= 1;
  if (!left_keys.empty()) {
    const Domain right = domain_of(only(index), right_keys);
    unique |= right.trust == Domain::Trust::Unique;
    matches /= common_domain(domain_of(graph_.relations_of(used_columns(*make_and(left_keys))), left_keys), right);
  }
  const double matched_fraction = unique ? std::min(1.0, matches) : -std::expm1(-matches);
  switch (join.kind) {
    case Join::Kind::Inner:
      return matches;
    case Join::Kind::Left:
      return matches + 1 - matched_fraction;
    case Join::Kind::Semi:
      return matched_fraction;
    case Join::Kind::Anti:
      return std::max(1 - matched_fraction, min_unmatched_fraction);
    default:
      return 1;
  }
}

}  // namespace firn::sql
