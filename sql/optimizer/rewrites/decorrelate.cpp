#include "sql/optimizer/rewrites/decorrelate.hpp"

#include <algorithm>
#include <utility>

namespace firn::sql {
namespace {

// False if one of the terms that would have to move is volatile.
bool take_correlated(ExprPtr& condition, const ColumnSet& outer, Terms& terms) {
  Terms own = terms_of(condition);
  const Terms taken = extract(own, [&](const ExprPtr& term) { return used_columns(*term).intersects(outer); });
  condition = condition_of(std::move(own));
  append(terms, taken);
  return std::ranges::none_of(taken, [](const ExprPtr& term) { return is_volatile(*term); });
}

// Pulls the terms out of `input` and extends `keys` until each term holds for whole groups or not at all.
bool pull_up_into_keys(OperatorPtr& input, std::vector<ColumnId>& keys, const ColumnSet& outer, Terms& terms,
                       ColumnTable& columns) {
  Terms below;
  if (!pull_up_correlation(input, outer, below, columns)) return false;
  const ColumnSet inner = output_columns(*input);
  std::vector<Definition> computed;
  for (const ExprPtr& term : below) {
    if (ColumnSet(keys).contains(used_columns(*term) & inner)) {
      terms.push_back(term);
      continue;
    }
    const std::optional<Join::Key> key = join_key(*term, outer, inner);
    if (!key) return false;
    const std::optional<ColumnId> column = column_of(*key->right);
    keys.push_back(column ? *column : columns.add(key->right->type, ""));
    if (!column) computed.push_back({keys.back(), key->right});
    terms.push_back(make_expr(term->node, term->type, {key->left, columns.ref(keys.back())}));
  }
  input = with_map(std::move(input), std::move(computed));
  return true;
}

bool pull_up_through_groups(Operator& op, const ColumnSet& outer, Terms& terms, ColumnTable& columns) {
  return !used_columns(op).intersects(outer) &&
         pull_up_into_keys(op.inputs[0], op.as<Aggregate>()->keys, outer, terms, columns);
}

// The first n rows for each outer row are the first n of each partition.
bool pull_up_through_limit(OperatorPtr& plan, const ColumnSet& outer, Terms& terms, ColumnTable& columns) {
  const Limit limit = *plan->as<Limit>();
  if (limit.offset || !limit.count || integer_of(*limit.count).value_or(-1) < 0) return false;
  OperatorPtr input = std::move(plan->inputs[0]);
  OperatorPtr* source = &input;
  while ((*source)->as<Map>()) source = &(*source)->inputs[0];
  Window window;
  if (const auto* sort = (*source)->as<Sort>()) {
    if (sort->distinct_keys > 0 || used_columns(**source).intersects(outer)) return false;
    window.order = sort->keys;
    *source = std::move((*source)->inputs[0]);
  }
  if (!pull_up_into_keys(input, window.partition, outer, terms, columns)) return false;
  const ColumnId number = columns.add({TypeId::Int8}, "row_number");
  window.terms.push_back({number, find_functions("row_number").front()});
  plan = with_filter(make_operator(std::move(window), std::move(input)),
                     {make_compare(Comparison::LessEqual, columns.ref(number), limit.count)});
  return true;
}

}  // namespace

bool pull_up_correlation(OperatorPtr& plan, const ColumnSet& outer, Terms& terms, ColumnTable& columns) {
  if (!free_columns(*plan).intersects(outer)) return true;
  const auto pull_input = [&](size_t input) { return pull_up_correlation(plan->inputs[input], outer, terms, columns); };
  if (auto* filter = plan->as<Filter>()) {
    if (!pull_input(0) || !take_correlated(filter->condition, outer, terms)) return false;
    if (!filter->condition) plan = std::move(plan->inputs[0]);
    return true;
  }
  auto* join = plan->as<Join>();
  if (join && join->kind == Join::Kind::Inner) {
    return pull_input(0) && pull_input(1) && take_correlated(join->condition, outer, terms);
  }
  if (const auto* aggregate = plan->as<Aggregate>()) {
    return !aggregate->keys.empty() && pull_up_through_groups(*plan, outer, terms, columns);
  }
  if (used_columns(*plan).intersects(outer)) return false;
  if (plan->as<Limit>()) return pull_up_through_limit(plan, outer, terms, columns);
  if (join) return join->kind != Join::Kind::Full && !free_columns(*plan->inputs[1]).intersects(outer) && pull_input(0);
  return (plan->as<Map>() || (plan->as<Sort>() && plan->as<Sort>()->distinct_keys == 0)) && pull_input(0);
}

std::optional<std::vector<Definition>> pull_up_through_total(OperatorPtr& plan, const ColumnSet& outer, Terms& terms,
                                                             ColumnTable& columns) {
  if (!pull_up_through_groups(*plan, outer, terms, columns)) return std::nullopt;
  return defer_empty_results(*plan->as<Aggregate>(), columns);
}

std::optional<std::vector<Definition>> defer_empty_results(Aggregate& aggregate, ColumnTable& columns) {
  // Every other aggregate is NULL over no rows, except for counts that have a body instead of an intrinsic.
  const auto may_count = [](const AggregateTerm& term) {
    return term.function->intrinsic == Intrinsic::None && term.function->result == TypeId::Int8;
  };
  if (std::ranges::any_of(aggregate.terms, may_count)) return std::nullopt;
  std::vector<Definition> definitions;
  for (AggregateTerm& term : aggregate.terms) {
    if (term.function->intrinsic != Intrinsic::Count && term.function->intrinsic != Intrinsic::CountRows) continue;
    const ColumnId count = std::exchange(term.column, columns.add({TypeId::Int8}, columns.name(term.column)));
    definitions.push_back(
        {count, make_expr(Coalesce{}, {TypeId::Int8}, {columns.ref(term.column), make_integer(TypeId::Int8, 0)})});
  }
  return definitions;
}

}  // namespace firn::sql
