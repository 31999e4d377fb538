#include "sql/optimizer/planning/table_access.hpp"

#include <algorithm>
#include <cmath>

#include "sql/catalog/indexes.hpp"
#include "sql/optimizer/expressions/implications.hpp"
#include "sql/optimizer/expressions/simplify.hpp"
#include "sql/optimizer/planning/costs.hpp"
#include "sql/optimizer/planning/value_list.hpp"
#include "sql/plan/implication.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

// A smaller table may grow a lot while its plans are cached, so an equality always takes the index.
constexpr double small_table_rows = 2000;

// Testing so many rows takes a few microseconds, which is worth it to get them in the order that PostgreSQL does.
constexpr double quick_scan_rows = 16'384;

double sort_cost(double rows) {
  return rows > 1 ? cost::hash_table_setup + rows * std::log2(rows) * cost::sort_comparison : 0;
}

bool is_bounded(const IndexAccess& index) { return !index.prefix.empty() || index.lower || index.upper; }

// Runs the scan once for each of the keys of `values`, which fills the gap in its index's prefix.
OperatorPtr probe_with_each(OperatorPtr values, OperatorPtr scan, ColumnTable& columns) {
  const double rows = scan->estimated_rows;
  *std::ranges::find(scan->as<Scan>()->index->prefix, nullptr) = columns.ref(values->as<Aggregate>()->keys[0]);
  scan->estimated_rows /= values->estimated_rows;
  OperatorPtr join = make_join(Join::Kind::Inner, std::move(values), std::move(scan));
  join->estimated_rows = rows;
  return join;
}

// In the form that the query's own terms have by now.
std::vector<IndexExpressions::OfIndex> expressions_over(const Scan& scan, Environment& environment) {
  if (!scan.index_expressions) return {};
  Renaming renaming;
  for (size_t i = 0; i < scan.columns.size(); ++i) renaming[scan.index_expressions->row[i]] = scan.columns[i];
  std::vector<IndexExpressions::OfIndex> indexes = scan.index_expressions->indexes;
  for (auto& [keys, predicate] : indexes) {
    for (ExprPtr& key : keys) key = simplify(rename(key, renaming), environment);
    if (predicate) predicate = simplify(rename(predicate, renaming), environment);
  }
  return indexes;
}

}  // namespace

TableAccess::TableAccess(Scan scan, const ColumnSet& used, Estimator& estimator, Environment& environment)
    : scan_(std::move(scan)),
      computed_(expressions_over(scan_, environment)),
      columns_(scan_.columns),
      columns_read_(static_cast<double>((columns_ & used).size())),
      estimator_(estimator),
      unfiltered_(estimator.scan(scan_)) {
  if (scan_.row_id) columns_.add(*scan_.row_id);
}

std::vector<TableAccess::Bound> TableAccess::bounds_of(const Terms& terms) const {
  std::vector<Bound> bounds;
  for (const ExprPtr& term : terms) {
    const auto* compare = term->as<Compare>();
    for (size_t side = 0; compare && !compare->nulls_equal && side < 2; ++side) {
      const ExprPtr& subject = term->arguments[side];
      const ExprPtr& operand = term->arguments[1 - side];
      if (computed_.empty() && !subject->as<ColumnRef>()) continue;
      if (used_columns(*operand).intersects(columns_) || !is_movable(*operand)) continue;
      bounds.push_back({subject, side == 0 ? compare->comparison : mirrored(compare->comparison), operand, term});
    }
  }
  return bounds;
}

// Whether every row that satisfies the terms is in the index.
bool TableAccess::has_all_rows(uint32_t index, const Terms& terms) const {
  const ExprPtr predicate = predicate_of(index);
  return !predicate || implies(terms, predicate);
}

bool TableAccess::is_key_part(uint32_t index, size_t part, const ExprPtr& subject) const {
  const ColumnPosition position = scan_.table->indexes[index].columns[part];
  if (position < scan_.columns.size()) return column_of(*subject) == scan_.columns[position];
  return equivalent(computed_[index].keys[part], subject);
}

AccessPath TableAccess::cheapest(const Terms& terms, double result_rows, const Demand& demand) const {
  const std::vector<Bound> bounds = bounds_of(terms);
  if (std::optional<AccessPath> path = by_row_id(terms, bounds)) return std::move(*path);
  // Reading stops early only if no sort comes first.
  const auto finish = [&](AccessPath& path) {
    const bool streams = path.ordered || demand.order.empty();
    if (streams && demand.rows < result_rows)
      path.cost = std::max(path.cost * demand.rows / result_rows, path.index ? cost::index_probe : cost::scan_setup);
    return path.cost + (streams ? 0 : sort_cost(result_rows));
  };
  AccessPath best = by_scan(terms, result_rows);
  double best_cost = finish(best);
  for (uint32_t index = 0; index < scan_.table->indexes.size(); ++index) {
    if (!has_all_rows(index, terms)) continue;
    AccessPath path = by_index(index, terms, bounds);
    path.ordered = !demand.order.empty() && arrange(path, demand.order);
    if (!is_bounded(*path.index) && !predicate_of(index) && !(path.ordered && demand.rows < result_rows)) continue;
    const bool reorders = path.index->prefix.empty() || path.list;
    if (reorders && demand.in_stored_order && unfiltered_.rows <= quick_scan_rows) continue;
    const double total = finish(path);
    const bool is_safer = !best.index && !path.index->prefix.empty() && unfiltered_.rows < small_table_rows;
    if (total >= best_cost && !is_safer) continue;
    best = std::move(path);
    best_cost = total;
  }
  if (demand.in_stored_order && unfiltered_.rows <= quick_scan_rows) return best;
  std::optional<AccessPath> several = by_several_indexes(terms);
  return several && several->cost + (demand.order.empty() ? 0 : sort_cost(result_rows)) < best_cost ? *several : best;
}

std::optional<AccessPath> TableAccess::cheapest_probe(const Terms& terms) const {
  const std::optional<AccessPath> one = by_one_index(terms);
  const std::optional<AccessPath> several = by_several_indexes(terms);
  return several && (!one || several->cost < one->cost) ? several : one;
}

// Each arm of an OR, together with the other terms, has to bound an index.
std::optional<AccessPath> TableAccess::by_several_indexes(const Terms& terms) const {
  constexpr size_t most_arms = 32;
  std::optional<AccessPath> best;
  for (const ExprPtr& term : unfiltered_.rows < small_table_rows ? std::span<const ExprPtr>() : terms) {
    if (!term->as<Or>() || term->arguments.size() > most_arms || !is_movable(*term)) continue;
    AccessPath path{.index = IndexAccess{IndexAccess::row_ids, {nullptr}}, .residual = terms};
    for (const ExprPtr& arm : term->arguments) {
      Terms arm_terms = filter_terms(arm);
      std::ranges::remove_copy(terms, std::back_inserter(arm_terms), term);
      std::optional<AccessPath> found = by_one_index(arm_terms);
      if (!found) break;
      path.rows_read += found->rows_read;
      path.cost += found->cost;
      path.arms.push_back(std::move(*found));
    }
    path.cost += cost::hash_table_setup + path.rows_read * (cost::hash_build_row + cost::index_row);
    if (path.arms.size() == term->arguments.size() && (!best || path.cost < best->cost)) best = std::move(path);
  }
  return best;
}

std::optional<AccessPath> TableAccess::by_one_index(const Terms& terms) const {
  const std::vector<Bound> bounds = bounds_of(terms);
  std::optional<AccessPath> best = by_row_id(terms, bounds);
  for (uint32_t index = 0; index < scan_.table->indexes.size(); ++index) {
    if (!has_all_rows(index, terms)) continue;
    AccessPath path = by_index(index, terms, bounds);
    if (is_bounded(*path.index) && (!best || path.cost < best->cost)) best = std::move(path);
  }
  return best;
}

AccessPath TableAccess::by_scan(const Terms& terms, double result_rows) const {
  double per_table_row = terms.empty() ? 0 : cost::scan_value;
  for (const ExprPtr& term : terms) per_table_row += restriction_of(term) ? 0 : cost_of(*term);
  const double per_result_row = cost::row + columns_read_ * cost::scan_value;
  return {.residual = terms,
          .rows_read = unfiltered_.rows,
          .cost = cost::scan_setup + unfiltered_.rows * per_table_row + result_rows * per_result_row};
}

std::optional<AccessPath> TableAccess::by_row_id(const Terms& terms, const std::vector<Bound>& bounds) const {
  if (!scan_.row_id) return std::nullopt;
  const auto equality = std::ranges::find_if(bounds, [&](const Bound& bound) {
    return bound.comparison == Comparison::Equal && column_of(*bound.subject) == scan_.row_id;
  });
  const auto list = std::ranges::find_if(terms, [&](const ExprPtr& term) {
    return is_list(*term) && column_of(*term->arguments[0]) == scan_.row_id && can_probe_with(*term, columns_);
  });
  const bool is_single = equality != bounds.end();
  if (!is_single && list == terms.end()) return std::nullopt;
  AccessPath path{.index = IndexAccess{IndexAccess::row_ids, {is_single ? equality->operand : nullptr}},
                  .list = is_single ? nullptr : *list,
                  .residual = terms,
                  .rows_read = is_single ? 1 : list_length(**list)};
  std::erase(path.residual, is_single ? equality->term : *list);
  path.cost = path.rows_read * (cost::index_row + columns_read_ * cost::index_value);
  return path;
}

AccessPath TableAccess::by_index(uint32_t index, const Terms& terms, const std::vector<Bound>& bounds) const {
  AccessPath path{.index = IndexAccess{index}};
  Terms bound = bind_key(path, terms, bounds);
  double per_row = cost::index_row + columns_read_ * cost::index_value;
  for (const ExprPtr& term : terms) {
    if (std::ranges::find(bound, term) != bound.end()) continue;
    path.residual.push_back(term);
    per_row += cost_of(*term);
  }
  const IndexDef& definition = scan_.table->indexes[index];
  const double probes = path.list ? list_length(*path.list) : 1;
  path.rows_read = probes;
  if (!definition.unique || path.index->prefix.size() < definition.columns.size()) {
    // A little more than a unique key finds, and the more so the less is bound, whatever the statistics say today.
    const double doubt = 1 / (1 + static_cast<double>(bound.size()));
    append(bound, terms_of(predicate_of(index)));
    path.rows_read = std::max(probes, std::min(unfiltered_.rows * estimator_.selectivity(bound, columns_),
                                               probes * rows_per_prefix(*path.index))) +
                     doubt;
  }
  path.cost = probes * cost::index_probe + path.rows_read * per_row + (path.list ? cost::hash_table_setup : 0);
  return path;
}

// The estimator knows no term on an expression, but storage counts the values of the hidden column.
double TableAccess::rows_per_prefix(const IndexAccess& access) const {
  double rows = unfiltered_.rows;
  const Source* source =
      computed_.empty() || scan_.columns.empty() ? nullptr : estimator_.column(scan_.columns[0]).source;
  for (size_t part = 0; source && source->statistics && part < access.prefix.size(); ++part) {
    const ColumnPosition position = scan_.table->indexes[access.index].columns[part];
    const std::vector<double>& values = source->statistics->distinct_values;
    if (position >= scan_.columns.size() && position < values.size())
      rows = std::min(rows, unfiltered_.rows / std::max(1.0, values[position]));
  }
  return rows;
}

// Returns the terms that the index takes care of.
Terms TableAccess::bind_key(AccessPath& path, const Terms& terms, const std::vector<Bound>& bounds) const {
  using enum Comparison;
  IndexAccess& access = *path.index;
  Terms bound;
  for (size_t part = 0; part < scan_.table->indexes[access.index].columns.size(); ++part) {
    const auto is_key = [&](const ExprPtr& subject) { return is_key_part(access.index, part, subject); };
    const auto take = [&](Comparison one, Comparison other) -> const Bound* {
      for (const Bound& candidate : bounds) {
        if ((candidate.comparison != one && candidate.comparison != other) || !is_key(candidate.subject)) continue;
        bound.push_back(candidate.term);
        return &candidate;
      }
      return nullptr;
    };
    if (const Bound* equality = take(Equal, Equal)) {
      access.prefix.push_back(equality->operand);
      continue;
    }
    const auto list = std::ranges::find_if(terms, [&](const ExprPtr& term) {
      return is_list(*term) && is_key(term->arguments[0]) && can_probe_with(*term, columns_);
    });
    if (!path.list && list != terms.end()) {
      bound.push_back(path.list = *list);
      access.prefix.emplace_back();
      continue;
    }
    if (const Bound* lower = take(Greater, GreaterEqual)) {
      access.lower = lower->operand;
      access.lower_inclusive = lower->comparison == GreaterEqual;
    }
    if (const Bound* upper = take(Less, LessEqual)) {
      access.upper = upper->operand;
      access.upper_inclusive = upper->comparison == LessEqual;
    }
    break;
  }
  return bound;
}

// Sets the direction in which the index gives this order, if there is one.
bool TableAccess::arrange(AccessPath& path, std::span<const SortKey> order) const {
  if (path.list) return false;
  const IndexDef& index = scan_.table->indexes[path.index->index];
  const ColumnSet not_null = path.residual.empty() ? ColumnSet() : null_rejected_columns(*make_and(path.residual));
  size_t next = path.index->prefix.size();
  std::optional<bool> backward;
  for (const SortKey& key : order) {
    const auto is_key = [&](ColumnPosition position) {
      return position < scan_.columns.size() && scan_.columns[position] == key.column;
    };
    if (std::ranges::any_of(std::span(index.columns).first(next), is_key)) continue;
    if (next == index.columns.size() || !is_key(index.columns[next]) || backward == !key.descending) return false;
    const bool has_nulls = !scan_.table->columns[index.columns[next]].not_null && !not_null.contains(key.column);
    if (has_nulls && key.nulls_first != key.descending) return false;
    backward = key.descending;
    ++next;
  }
  path.index->backward = backward.value_or(false);
  return true;
}

ColumnPosition TableAccess::position_of(ColumnId column) const {
  return static_cast<ColumnPosition>(std::ranges::find(scan_.columns, column) - scan_.columns.begin());
}

std::optional<Restriction> TableAccess::restriction_of(const ExprPtr& term) const {
  using Kind = Restriction::Kind;
  if (scan_.row_id && used_columns(*term).contains(*scan_.row_id)) return std::nullopt;
  if (const std::optional<ColumnTest> test = column_test(*term, columns_)) {
    return Restriction{Kind::Compare, position_of(test->column), test->comparison, {test->operand}};
  }
  if (const std::optional<ColumnId> column = list_test(*term, columns_)) {
    return Restriction{Kind::In, position_of(*column), {}, {term->arguments.begin() + 1, term->arguments.end()}};
  }
  const bool negated = term->as<Not>();
  const Expr& test = negated ? *term->arguments[0] : *term;
  const std::optional<ColumnId> column = column_of(test.as<IsNull>() ? *test.arguments[0] : test);
  if (!column || !columns_.contains(*column)) return std::nullopt;
  if (test.as<IsNull>()) return Restriction{negated ? Kind::IsNotNull : Kind::IsNull, position_of(*column)};
  return Restriction{Kind::Compare, position_of(*column), Comparison::Equal, {make_bool(!negated)}};
}

// An Aggregate whose one key takes each id once.
OperatorPtr TableAccess::row_ids_of(std::vector<AccessPath> arms, ColumnTable& columns) const {
  const ColumnId id = columns.add({TypeId::Tid}, "ctid");
  OperatorPtr all = make_operator(UnionAll{{id}});
  for (AccessPath& arm : arms) {
    OperatorPtr scan = make_operator(scan_);
    renew_columns(*scan, columns);
    scan->as<Scan>()->row_id = all->as<UnionAll>()->sources.emplace_back(1, columns.add({TypeId::Tid}, "ctid")).front();
    scan->as<Scan>()->index = std::move(arm.index);
    all->estimated_rows += scan->estimated_rows = arm.rows_read;
    if (arm.list) scan = probe_with_each(distinct_values_of(*arm.list, columns), std::move(scan), columns);
    all->inputs.push_back(std::move(scan));
  }
  OperatorPtr distinct = make_operator(Aggregate{.keys = {id}}, std::move(all));
  distinct->estimated_rows = distinct->inputs[0]->estimated_rows;
  return distinct;
}

Plan TableAccess::build(AccessPath path, Estimate result, ColumnTable& columns) const {
  Plan plan{make_operator(scan_), std::move(result), 0, path.ordered};
  Scan& scan = *plan.op->as<Scan>();
  scan.index = std::move(path.index);
  if (!scan.index) {
    const Terms restricting = extract(path.residual, [&](const ExprPtr& term) {
      std::optional<Restriction> restriction = restriction_of(term);
      if (restriction) scan.restrictions.push_back(std::move(*restriction));
      return restriction.has_value();
    });
    if (!path.residual.empty()) path.rows_read *= estimator_.selectivity(restricting, columns_);
  }
  const double rows = path.residual.empty() ? plan.estimate.rows : std::max(path.rows_read, plan.estimate.rows);
  plan.op->estimated_rows = rows;
  if (path.list) plan.op = probe_with_each(distinct_values_of(*path.list, columns), std::move(plan.op), columns);
  if (!path.arms.empty())
    plan.op = probe_with_each(row_ids_of(std::move(path.arms), columns), std::move(plan.op), columns);
  add_filter(plan, std::move(path.residual), rows);
  plan.cost = path.cost;
  return plan;
}

}  // namespace firn::sql
