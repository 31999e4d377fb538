#include "sql/optimizer/rewrites/grouping.hpp"

#include <algorithm>

#include "sql/optimizer/rewrites/dependencies.hpp"
#include "sql/optimizer/rewrites/split_terms.hpp"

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

// Such aggregates ignore NULLs.
bool ranges_over_distinct_values(const AggregateTerm& term) {
  return term.distinct && term.order.empty() && term.function->intrinsic != Intrinsic::None &&
         is_movable(*term.arguments[0]) && (!term.filter || is_movable(*term.filter));
}

ExprPtr or_null(const ExprPtr& condition, const ExprPtr& value) {
  return condition ? make_if(condition, value, make_null(value->type)) : value;
}

// Yields each row once for each of the values, which it shows alone. The other terms see only the first of the copies.
OperatorPtr copy_for_each_value(OperatorPtr rows, std::span<Definition> values, std::span<AggregateTerm> others,
                                ColumnTable& columns) {
  Values copies{{columns.add({TypeId::Int4}, "copy")}};
  const auto is_copy = [&](size_t number) {
    return make_compare(Comparison::Equal, columns.ref(copies.columns[0]), copies.rows[number][0]);
  };
  for (size_t number = 0; number < values.size(); ++number) {
    copies.rows.push_back({make_integer(TypeId::Int4, static_cast<int64_t>(number))});
    values[number].expr = or_null(is_copy(number), values[number].expr);
  }
  for (AggregateTerm& term : others)
    term.filter = term.filter ? make_if(is_copy(0), term.filter, make_bool(false)) : is_copy(0);
  return make_join(Join::Kind::Inner, std::move(rows), make_operator(std::move(copies)));
}

// The early grouping has the distinct values among its keys, and partial results of the other terms.
bool group_twice(OperatorPtr& op, Planner& planner) {
  Aggregate& aggregate = *op->as<Aggregate>();
  const auto fits = [](const AggregateTerm& term) { return ranges_over_distinct_values(term) || can_split(term); };
  if (std::ranges::none_of(aggregate.terms, &AggregateTerm::distinct) || !std::ranges::all_of(aggregate.terms, fits))
    return false;
  const double rows = planner.estimate_rows(*op->inputs[0]);
  if (rows < min_rows_to_group_twice || rows < min_group_size_to_group_twice * planner.estimate_rows(*op)) return false;

  ColumnTable& columns = planner.columns();
  SplitTerms split(columns);
  std::vector<Definition> values;
  for (const AggregateTerm& term : aggregate.terms) {
    if (!term.distinct) {
      split.add(term);
      continue;
    }
    const ExprPtr value = or_null(term.filter, term.arguments[0]);
    auto known = std::ranges::find_if(values, [&](const Definition& each) { return equal(*each.expr, *value); });
    if (known == values.end()) known = values.insert(known, {columns.add(value->type, ""), value});
    split.late.push_back({term.column, term.function, {columns.ref(known->column)}});
  }
  OperatorPtr& input = op->inputs[0];
  if (values.size() > 1) input = copy_for_each_value(std::move(input), values, split.early, columns);
  Aggregate early{aggregate.keys, aggregate.carried, std::move(split.early)};
  for (const Definition& value : values) early.keys.push_back(value.column);
  input = make_operator(std::move(early), with_map(std::move(input), std::move(values)));
  aggregate.terms = std::move(split.late);
  op = with_map(std::move(op), std::move(split.results));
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
  return group_twice(tree, planner) || changed;
}

}  // namespace firn::sql
