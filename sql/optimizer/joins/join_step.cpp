#include "sql/optimizer/joins/join_step.hpp"

#include <algorithm>
#include <utility>

#include "sql/optimizer/planning/costs.hpp"

namespace firn::sql {
namespace {

using Kind = Join::Kind;
using Method = JoinStep::Method;

constexpr double avoidable_share = 0.7;

double hash_cost(double build_rows, double probe_rows, bool has_keys) {
  const double per_probe = has_keys ? cost::hash_probe_row(build_rows) : build_rows * cost::row;
  return cost::hash_table_setup + build_rows * cost::join_build_row(build_rows) + probe_rows * per_probe;
}

bool takes_key_filter(const Relation& relation, const Expr& key) {
  const std::optional<ColumnId> column = column_of(key);
  if (!column || !is_integer(key.type.id)) return false;
  const auto* aggregate = relation.plan.op->as<Aggregate>();
  return aggregate ? ColumnSet(aggregate->keys).contains(*column) : relation.read.has_value();
}

// `x IN (SELECT y ...)` can be hashed on x = y: outright if neither is ever NULL, else if nothing else is tested.
void hash_mark_test(Join& join, Terms& terms, const Operator& left, const Operator& right) {
  if (!join.mark_test || !is_movable(*join.mark_test)) return;
  if (is_never_null(*join.mark_test, never_null_columns(left) | never_null_columns(right))) {
    return append(terms, terms_of(std::exchange(join.mark_test, nullptr)));
  }
  if (terms.empty() && is_equality(*join.mark_test) &&
      join_key(*join.mark_test, output_columns(left), output_columns(right))) {
    terms.push_back(std::exchange(join.mark_test, nullptr));
    join.null_aware = true;
  }
}

}  // namespace

const Relation::Dependency* JoinMethods::dependency_of(RelationSet set) const {
  const auto& dependency = graph_.relations[first_of(set)].dependency;
  return std::has_single_bit(set) && dependency ? &*dependency : nullptr;
}

bool JoinMethods::is_allowed(RelationSet left, RelationSet right) const {
  if (dependency_of(left)) return false;
  const auto* dependency = dependency_of(right);
  return !dependency || includes(left, dependency->required);
}

// The terms by which the join itself matches rows.
Terms JoinMethods::join_terms(RelationSet left, RelationSet right) const {
  const auto* dependency = dependency_of(right);
  return dependency ? terms_of(dependency->join.condition) : graph_.terms_between(left, right);
}

bool JoinMethods::has_keys(RelationSet left, RelationSet right) const {
  const auto spans_both = [&](const EquivalenceClass& equal) {
    return (equal.relations & left) && (equal.relations & right);
  };
  if (std::ranges::any_of(graph_.classes, spans_both)) return true;
  if (const auto* dependency = dependency_of(right); dependency && dependency->join.mark_test) return true;
  return std::ranges::any_of(join_terms(left, right), [&](const ExprPtr& term) {
    return join_key(*term, graph_.columns_of(left), graph_.columns_of(right)).has_value();
  });
}

// The executor hands the integer keys of a hash table to the scans that feed its probes. This is what they let through.
double JoinMethods::unfiltered_fraction(const JoinInput& build, RelationSet probe) const {
  double fraction = 1;
  for (const EquivalenceClass& equal : graph_.classes) {
    double build_keys = build.rows;
    double probe_keys = 0;
    for (const auto& [index, expr] : equal.members) {
      const Relation& relation = graph_.relations[index];
      if (includes(build.set, only(index))) build_keys = std::min(build_keys, relation.plan.estimate.rows);
      if (includes(probe, only(index)) && takes_key_filter(relation, *expr)) {
        probe_keys = std::max(probe_keys, planner_.estimator().domain(*expr));
      }
    }
    if ((equal.relations & build.set) != 0 && probe_keys > 0) fraction = std::min(fraction, build_keys / probe_keys);
  }
  return fraction;
}

// Terms that need the Maps above the Scan are left in `unused`.
std::optional<AccessPath> JoinMethods::probe(RelationSet left, size_t index, Terms& unused) const {
  const Relation& relation = graph_.relations[index];
  const ColumnSet mapped = relation.columns - relation.read->access.columns();
  Terms terms = join_terms(left, only(index));
  unused = extract(terms, [&](const ExprPtr& term) { return used_columns(*term).intersects(mapped); });
  terms.insert(terms.begin(), relation.read->terms.begin(), relation.read->terms.end());
  return relation.read->access.cheapest_probe(terms);
}

double JoinMethods::probe_cost(RelationSet left, size_t relation) {
  const auto [entry, is_new] = probe_costs_.try_emplace({relation, left & graph_.relations[relation].neighbours});
  if (is_new) {
    Terms unused;
    const std::optional<AccessPath> path = probe(left, relation, unused);
    entry->second = path ? path->cost : std::numeric_limits<double>::infinity();
  }
  return entry->second;
}

void JoinMethods::improve(JoinStep& best, const JoinInput& left, const JoinInput& right, bool keeps_left_order) {
  const double base = left.cost + best.rows * cost::row;
  const auto consider = [&](Method method, double cost) {
    if (base + cost < best.cost || best.set() == 0) best = {left.set, right.set, method, best.rows, base + cost};
  };
  const auto* dependency = dependency_of(right.set);
  if (dependency && dependency->lateral) return consider(Method::Lateral, left.rows * right.cost);

  // A filter on its keys spares a grouping most of its work, though not the scan of the keys.
  const bool groups = std::has_single_bit(left.set) && graph_.relations[first_of(left.set)].plan.op->as<Aggregate>();
  const double avoidable_cost = groups ? left.cost * avoidable_share : 0;
  if (base - avoidable_cost + right.cost < best.cost || best.set() == 0) {
    const bool keyed = has_keys(left.set, right.set);
    const double passing = unfiltered_fraction(right, left.set);
    const double filtering = left.rows * cost::scan_value - avoidable_cost * (1 - passing);
    consider(Method::BuildRight, right.cost + hash_cost(right.rows, left.rows * passing, keyed) + filtering);
    // An inner join is also tried with its inputs swapped.
    const Kind kind = dependency ? dependency->join.kind : Kind::Inner;
    if (keyed && !keeps_left_order && (kind == Kind::Left || kind == Kind::Semi || kind == Kind::Anti)) {
      consider(Method::BuildLeft, right.cost + hash_cost(left.rows, right.rows, true) + left.rows * cost::row +
                                      right.rows * cost::scan_value);
    }
  }
  const bool is_table = std::has_single_bit(right.set) && graph_.relations[first_of(right.set)].read;
  if (is_table && base + left.rows * cost::index_probe < best.cost) {
    consider(Method::IndexProbe, left.rows * probe_cost(left.set, first_of(right.set)));
  }
}

Plan JoinMethods::build(const JoinStep& step, Plan left, Plan right) {
  const auto* dependency = dependency_of(step.right);
  Join join = dependency ? dependency->join : Join();
  Terms terms;
  if (step.method == Method::IndexProbe) {
    const TableRead& read = *graph_.relations[first_of(step.right)].read;
    AccessPath path = *probe(step.left, first_of(step.right), terms);
    const double rows = dependency ? path.rows_read : std::min(path.rows_read, step.rows / left.estimate.rows);
    right = read.access.build(std::move(path), Estimate::of_rows(std::max(1.0, rows)), planner_.columns());
    for (const Map& map : read.maps) planner_.add_map(right, map);
  } else {
    terms = join_terms(step.left, step.right);
  }
  if (step.method == Method::BuildRight || step.method == Method::BuildLeft) {
    join.method = step.method == Method::BuildLeft ? Join::Method::HashLeft : Join::Method::HashRight;
    hash_mark_test(join, terms, *left.op, *right.op);
    set_hash_keys(join, std::move(terms), graph_.columns_of(step.left), graph_.columns_of(step.right));
  } else {
    join.condition = condition_of(std::move(terms));
  }
  Plan plan{make_operator(std::move(join), std::move(left.op), std::move(right.op)), Estimate::of_rows(step.rows)};
  plan.op->estimated_rows = step.rows;
  if (dependency) add_filter(plan, graph_.terms_between(step.left, step.right), step.rows);
  plan.cost = step.cost;
  return plan;
}

void set_hash_keys(Join& join, Terms terms, const ColumnSet& left, const ColumnSet& right) {
  std::erase_if(terms, [&](const ExprPtr& term) {
    std::optional<Join::Key> key = join_key(*term, left, right);
    if (key) join.keys.push_back(std::move(*key));
    return key.has_value();
  });
  join.condition = condition_of(std::move(terms));
}

}  // namespace firn::sql
