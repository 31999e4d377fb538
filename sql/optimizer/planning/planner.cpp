#include "sql/optimizer/planning/planner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sql/optimizer/joins/join_order.hpp"
#include "sql/optimizer/planning/costs.hpp"
#include "sql/optimizer/planning/halloween.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

constexpr double assumed_function_rows = 100;
constexpr double assumed_recursion_rounds = 10;
// For a LIMIT whose value is not known yet.
constexpr double assumed_limit = 100;

double own_cost_per_row(const Operator& op) {
  double total = cost::row;
  for_each_expr(op, [&](const ExprPtr& expr) { total += cost_of(*expr); });
  return total;
}

double sort_cost(double rows, double kept_rows) {
  return cost::hash_table_setup +
         rows * (cost::store_row + std::log2(1 + std::min(rows, kept_rows)) * cost::sort_comparison);
}

bool is_region_of_joins(const Operator& op) {
  const auto* filter = op.as<Filter>();
  return op.as<Join>() || (filter && op.inputs[0]->as<Join>() && is_movable(*filter->condition));
}

// Whether the column is in an index of a table that is reached through nothing but joins, filters and maps.
bool is_indexed(const Operator& op, ColumnId column) {
  if (const auto* scan = op.as<Scan>()) {
    const size_t position = std::ranges::find(scan->columns, column) - scan->columns.begin();
    return position < scan->columns.size() &&
           std::ranges::any_of(
               scan->table->indexes,
               [&](const IndexDef& index) { return std::ranges::count(index.columns, position) > 0; });
  }
  return (op.as<Join>() || op.as<Filter>() || op.as<Map>()) &&
         std::ranges::any_of(op.inputs, [&](const OperatorPtr& input) { return is_indexed(*input, column); });
}

// The expression for how many rows a Limit reads at most, or null.
ExprPtr rows_read_by(const Limit& limit) {
  if (!limit.count || !is_movable(*limit.count) || is_null(*limit.count)) return nullptr;
  if (!limit.offset) return limit.count;
  const std::optional<int64_t> count = integer_of(*limit.count);
  const std::optional<int64_t> offset = integer_of(*limit.offset);
  int64_t sum = 0;
  if (!count || !offset || *count < 0 || *offset < 0 || __builtin_add_overflow(*count, *offset, &sum)) return nullptr;
  return make_integer(TypeId::Int8, sum);
}

}  // namespace

bool keeps_sorted_rows(const Operator& op) {
  if (op.as<Sort>()) return true;
  return (op.as<Join>() || op.as<Map>() || op.as<Filter>() || op.as<Limit>()) && keeps_sorted_rows(*op.inputs[0]);
}

Plan Planner::plan_tree(OperatorPtr tree, const ColumnSet& needed) {
  used_ = needed;
  for_each_operator(*tree, [&](const Operator& op) { used_ |= used_columns(op); });
  return plan(std::move(tree));
}

double Planner::estimate_rows(const Operator& tree) { return plan_tree(copy_plan(tree), {}).estimate.rows; }

void Planner::preview_spool(const Operator& op) {
  spools_[op.as<Spool>()->id] = {plan_tree(copy_plan(*op.inputs[0]), {}).estimate, op.as<Spool>()->columns};
}

Plan Planner::plan(OperatorPtr op, const Demand& demand) {
  if (const std::optional<TableRead> read = as_table_read(*op)) return plan_read(*read, demand);
  if (is_region_of_joins(*op)) return plan_joins(std::move(op), *this, demand);
  if (op->inputs.empty()) return plan_leaf(std::move(op));
  if (op->as<Filter>()) return plan_filter(*op);
  if (op->as<Aggregate>()) return plan_aggregate(*op);
  if (op->as<Sort>()) return plan_sort(*op, demand);
  if (op->as<Limit>()) return plan_limit(*op);
  if (op->as<UnionAll>() || op->as<RecursiveUnion>()) return plan_union(std::move(op));
  if (op->as<Spool>()) return plan_spool(std::move(op), demand);
  if (modification_of(*op)) return plan_modification(*op);

  Plan plan = this->plan(std::move(op->inputs[0]), op->as<Window>() ? Demand{.in_stored_order = true} : demand);
  const double rows = plan.estimate.rows;
  if (auto* map = op->as<Map>()) {
    add_map(plan, std::move(*map));
  } else {
    const double added_cost =
        op->as<Window>() ? sort_cost(rows, rows) : std::min(rows, demand.rows) * cost::index_probe;
    plan.add(std::move(op->node), added_cost);
  }
  return plan;
}

std::optional<TableRead> Planner::as_table_read(const Operator& op) {
  if (const auto* scan = op.as<Scan>()) return TableRead{TableAccess(*scan, used_, estimator_, environment())};
  if (!op.as<Filter>() && !op.as<Map>()) return std::nullopt;
  if (op.as<Filter>() && op.inputs[0]->as<Map>()) return std::nullopt;
  std::optional<TableRead> read = as_table_read(*op.inputs[0]);
  if (read)
    op.as<Map>() ? read->maps.push_back(*op.as<Map>()) : append(read->terms, terms_of(op.as<Filter>()->condition));
  return read;
}

Plan Planner::plan_read(const TableRead& read, const Demand& demand) {
  Estimate estimate = read.access.unfiltered();
  estimator_.filter(estimate, read.terms, read.access.columns());
  if (!read.access.columns().empty()) {
    if (Source* source = estimator_.column(*read.access.columns().begin()).source)
      source->filtered_rows = estimate.rows;
  }
  AccessPath path = read.access.cheapest(read.terms, estimate.rows, demand);
  if (path.index && read.access.has_expression_indexes())
    estimate.rows = std::min(estimate.rows, std::max(1.0, path.rows_read));
  Plan plan = read.access.build(std::move(path), std::move(estimate), columns_);
  for (const Map& map : read.maps) add_map(plan, map);
  return plan;
}

void Planner::add_map(Plan& plan, Map map) {
  double per_row = 0;
  for (const auto& [column, value] : map.definitions) {
    estimator_.define(column, *value);
    per_row += cost_of(*value);
  }
  plan.add(std::move(map), plan.estimate.rows * per_row);
}

Plan Planner::plan_leaf(OperatorPtr op) {
  Estimate estimate = Estimate::of_rows(assumed_function_rows);
  double cost = 0;
  if (const auto* values = op->as<Values>()) {
    estimate = Estimate::of_rows(std::max(1.0, static_cast<double>(values->rows.size())));
    for (ColumnId column : values->columns) estimator_.define(column, {estimate.rows, estimate.rows});
    cost = own_cost_per_row(*op);
  } else if (const auto* cached = cached_rows_of(*op)) {
    estimate = estimator_.cached(*cached, op->as<FunctionScan>()->columns);
  } else if (const auto* scan = op->as<FunctionScan>()) {
    const auto* routine = std::get_if<RoutineRef>(&scan->source);
    if (routine && !(*routine)->returns_set) estimate = Estimate::of_rows(1);
    cost = cost::routine_call + own_cost_per_row(*op);
  } else if (const auto spool = spools_.find(op->as<SpoolScan>()->id); spool != spools_.end()) {
    const std::vector<ColumnId>& stored = spool->second.columns;
    const std::vector<ColumnId>& columns = op->as<SpoolScan>()->columns;
    estimate = Estimate::of_rows(spool->second.estimate.rows);
    for (size_t i = 0; i < std::min(stored.size(), columns.size()); ++i) {
      const double values = std::min(estimator_.column(stored[i]).domain, estimate.rows);
      estimator_.define(columns[i], {values, values});
    }
  }
  op->estimated_rows = estimate.rows;
  cost += estimate.rows * cost::row;
  return {std::move(op), std::move(estimate), cost};
}

Plan Planner::plan_filter(Operator& op) {
  Plan plan = this->plan(std::move(op.inputs[0]));
  const double input_rows = plan.estimate.rows;
  const Terms terms = terms_of(op.as<Filter>()->condition);
  estimator_.filter(plan.estimate, terms, output_columns(*plan.op));
  add_filter(plan, terms, input_rows);
  return plan;
}

Plan Planner::plan_aggregate(Operator& op) {
  if (OperatorPtr apart = take_extrema_apart(op)) return plan(std::move(apart));
  try_extremum_by_index(op);
  Plan plan = this->plan(std::move(op.inputs[0]));
  const Aggregate& aggregate = *op.as<Aggregate>();
  const double groups = estimator_.groups(plan.estimate, aggregate.keys);
  double cost = plan.estimate.rows * own_cost_per_row(op);
  if (!aggregate.keys.empty()) {
    cost += cost::hash_table_setup + plan.estimate.rows * cost::hash_probe_row(groups) + groups * cost::hash_build_row;
  }
  for (const AggregateTerm& term : aggregate.terms) {
    const bool picks = term.function->intrinsic == Intrinsic::Minimum || term.function->intrinsic == Intrinsic::Maximum;
    // An extremum is mostly compared with its own group's values, of which one in so many matches.
    const double values = picks ? std::min(estimator_.domain(*term.arguments[0]), 1 + plan.estimate.rows / groups) : 0;
    estimator_.define(term.column, {values, values});
  }
  plan.estimate = {groups, groups, {{ColumnSet(aggregate.keys), groups}}};
  plan.add(std::move(op.node), cost);
  return plan;
}

// A min() or max() needs only the first row of an index that is ordered by its argument.
std::optional<SortKey> Planner::index_order_for(const Operator& op, const AggregateTerm& term) {
  const bool descending = term.function->intrinsic == Intrinsic::Maximum;
  if (!op.as<Aggregate>()->keys.empty() || term.filter) return std::nullopt;
  if ((!descending && term.function->intrinsic != Intrinsic::Minimum) || !term.arguments[0]->as<ColumnRef>())
    return std::nullopt;
  const std::optional<TableRead> read = as_table_read(*op.inputs[0]);
  if (!read || !read->maps.empty() || is_volatile(*op.inputs[0])) return std::nullopt;
  const SortKey key{*column_of(*term.arguments[0]), descending, descending};
  Estimate estimate = read->access.unfiltered();
  estimator_.filter(estimate, read->terms, read->access.columns());
  const bool is_ordered = read->access.cheapest(read->terms, std::max(2.0, estimate.rows), {{&key, 1}, 1}).ordered;
  return is_ordered ? std::optional(key) : std::nullopt;
}

// If indexes serve all of several terms: the product of an Aggregate for each. Else null.
OperatorPtr Planner::take_extrema_apart(const Operator& op) {
  const std::vector<AggregateTerm>& terms = op.as<Aggregate>()->terms;
  const auto has_index = [&](const AggregateTerm& term) { return index_order_for(op, term).has_value(); };
  if (terms.size() < 2 || !std::ranges::all_of(terms, has_index)) return nullptr;
  OperatorPtr product;
  for (const AggregateTerm& term : terms) {
    OperatorPtr alone = make_operator(Aggregate{.terms = {term}}, copy_plan(*op.inputs[0]));
    renew_columns(*alone, columns_);
    alone->as<Aggregate>()->terms[0].column = term.column;
    product = product ? make_join(Join::Kind::Inner, std::move(product), std::move(alone)) : std::move(alone);
  }
  return product;
}

void Planner::try_extremum_by_index(Operator& op) {
  const std::vector<AggregateTerm>& terms = op.as<Aggregate>()->terms;
  const std::optional<SortKey> order = terms.size() == 1 ? index_order_for(op, terms[0]) : std::nullopt;
  if (!order) return;
  const SortKey key = *order;
  const AggregateTerm& term = terms[0];
  OperatorPtr& input = op.inputs[0];
  if (!never_null_columns(*input).contains(key.column))
    input = with_filter(std::move(input), {make_is_not_null(term.arguments[0])});
  input = make_operator(Limit{make_integer(TypeId::Int8, 1)}, make_operator(Sort{{key}}, std::move(input)));
}

// An index on only the first key still finds the top rows early, together with those that tie with the last of them.
std::optional<Plan> Planner::plan_by_first_key(const Operator& op, const Demand& demand) {
  const Sort& sort = *op.as<Sort>();
  if (sort.keys.size() < 2 || !sort.top) return std::nullopt;
  const ColumnId first = sort.keys.front().column;
  if (!is_indexed(*op.inputs[0], first)) return std::nullopt;
  Plan plan = this->plan(copy_plan(*op.inputs[0]), {{&sort.keys.front(), 1}, demand.rows});
  if (!std::exchange(plan.ordered, false)) return std::nullopt;
  const double rows = demand.rows + plan.estimate.rows / estimator_.groups(plan.estimate, {&first, 1});
  plan.cost = plan.cost * rows / demand.rows + sort_cost(rows, demand.rows);
  return plan;
}

Plan Planner::plan_sort(Operator& op, const Demand& demand) {
  Sort& sort = *op.as<Sort>();
  std::optional<Plan> presorted = plan_by_first_key(op, demand);
  Plan plan = this->plan(std::move(op.inputs[0]), sort.distinct_keys == 0 ? Demand{sort.keys, demand.rows} : Demand());
  if (std::exchange(plan.ordered, false)) return plan;
  const double cost = sort_cost(plan.estimate.rows, demand.rows);
  if (presorted && presorted->cost < plan.cost + cost) {
    sort.is_ordered_by_first_key = true;
    presorted->add(std::move(op.node), 0);
    return std::move(*presorted);
  }
  if (sort.distinct_keys > 0) {
    std::vector<ColumnId> keys;
    for (uint32_t i = 0; i < sort.distinct_keys; ++i) keys.push_back(sort.keys[i].column);
    plan.estimate.rows = estimator_.groups(plan.estimate, keys);
  }
  plan.add(std::move(op.node), cost);
  return plan;
}

Plan Planner::plan_limit(Operator& op) {
  const Limit& limit = *op.as<Limit>();
  const auto typical = [&](const ExprPtr& expr) {
    return expr ? std::max(0.0, static_cast<double>(estimator_.typical_integer(expr).value_or(assumed_limit))) : 0;
  };
  const double count = limit.count && !is_null(*limit.count) ? std::max(1.0, typical(limit.count)) : Demand().rows;
  Operator* source = op.inputs[0].get();
  while (source->as<Map>()) source = source->inputs[0].get();
  if (auto* sort = source->as<Sort>(); sort && sort->distinct_keys == 0) sort->top = rows_read_by(limit);

  Plan plan = this->plan(std::move(op.inputs[0]), {.rows = count + typical(limit.offset)});
  plan.estimate.rows = std::min(plan.estimate.rows, count);
  plan.add(std::move(op.node), 0);
  return plan;
}

Plan Planner::plan_union(OperatorPtr op) {
  const auto* recursion = op->as<RecursiveUnion>();
  double rows = 0;
  double cost = 0;
  for (OperatorPtr& input : op->inputs) {
    Plan plan = this->plan(std::move(input));
    const bool repeats = recursion && &input != &op->inputs.front();
    if (recursion && !repeats) spools_[recursion->id] = {plan.estimate, recursion->sources[0]};
    rows += plan.estimate.rows * (repeats ? assumed_recursion_rounds : 1);
    cost += plan.cost * (repeats ? assumed_recursion_rounds : 1);
    input = std::move(plan.op);
  }
  if (const auto* all = op->as<UnionAll>()) {
    for (size_t i = 0; i < all->columns.size(); ++i) {
      double values = 0;
      for (const auto& source : all->sources) values += estimator_.column(source[i]).domain;
      estimator_.define(all->columns[i], {values, values});
    }
  }
  op->estimated_rows = rows;
  return {std::move(op), Estimate::of_rows(rows), cost};
}

Plan Planner::plan_spool(OperatorPtr op, const Demand& demand) {
  Plan stored = plan(std::move(op->inputs[0]));
  spools_[op->as<Spool>()->id] = {stored.estimate, op->as<Spool>()->columns};
  Plan body = plan(std::move(op->inputs[1]), demand);
  op->inputs[0] = std::move(stored.op);
  op->inputs[1] = std::move(body.op);
  op->estimated_rows = body.estimate.rows;
  body.op = std::move(op);
  body.cost += stored.cost + stored.estimate.rows * cost::store_row;
  return body;
}

Plan Planner::plan_modification(Operator& op) {
  Plan plan = this->plan(std::move(op.inputs[0]));
  const double cost = plan.estimate.rows * (cost::modify_row + own_cost_per_row(op));
  plan.add(std::move(op.node), cost);
  decide_buffering(*plan.op);
  return plan;
}

}  // namespace firn::sql
