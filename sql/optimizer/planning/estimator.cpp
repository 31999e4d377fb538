#include "sql/optimizer/planning/estimator.hpp"

#include <algorithm>
#include <cmath>

#include "sql/catalog/indexes.hpp"

namespace firn::sql {
namespace {

// An empty table is about to be filled, and its plans will still be cached then.
constexpr double assumed_table_rows = 100;
constexpr double assumed_distinct_values = 200;
// Fewer matches in a sample say little.
constexpr size_t min_telling_matches = 5;
// A smaller table is not worth generating code to measure how its terms correlate.
constexpr double min_rows_to_measure_jointly = 10'000;

ColumnSet equated_columns(const Terms& terms, const ColumnSet& own) {
  ColumnSet columns;
  for (const ExprPtr& term : terms) {
    const std::optional<ColumnTest> test = column_test(*term, own);
    if (test && test->comparison == Comparison::Equal) columns.add(test->column);
  }
  return columns;
}

}  // namespace

ColumnEstimate& Estimator::writable(ColumnId id) {
  if (raw(id) >= columns_.size()) columns_.resize(raw(id) + 1);
  return columns_[raw(id)];
}

double Estimator::table_rows(const TableDef& table) {
  const auto statistics = context_.statistics(table);
  return statistics && statistics->rows >= 1 ? statistics->rows : assumed_table_rows;
}

Estimate Estimator::scan(const Scan& scan) {
  Source& source = sources_.emplace_back(Source{{context_.statistics(*scan.table), scan.table, scan.columns}});
  if (source.statistics && source.statistics->rows < 1) source.statistics = nullptr;
  source.rows = source.filtered_rows = source.statistics ? source.statistics->rows : assumed_table_rows;
  for (size_t i = scan.columns.size(); i-- > 0;) {
    const bool known = source.statistics && i < source.statistics->distinct_values.size();
    const double distinct =
        std::clamp(known ? source.statistics->distinct_values[i] : source.rows / 10, 1.0, source.rows);
    define(scan.columns[i], {distinct, distinct, &source});
  }
  if (scan.row_id) define(*scan.row_id, {source.rows, source.rows});
  Estimate estimate = Estimate::of_rows(source.rows);
  for (const IndexDef& index : scan.table->indexes) {
    if (!is_unique_key(index)) continue;
    ColumnSet key;
    for (ColumnPosition position : index.columns) key.add(scan.columns[position]);
    if (index.columns.size() == 1) define(*key.begin(), {source.rows, source.rows, &source});
    estimate.keys.push_back({std::move(key), source.rows});
  }
  return estimate;
}

Estimate Estimator::cached(const FunctionScan::CachedRows& cached, std::span<const ColumnId> columns) {
  Estimate estimate = Estimate::of_rows(std::max(1.0, cached.rows));
  for (ColumnId id : columns) define(id, {estimate.rows, estimate.rows});
  const ColumnSet own(columns);
  for (const Scan& origin : cached.origins) {
    Estimate table = scan(origin);
    sources_.back().filtered_rows = std::min(table.rows, estimate.rows);
    if (cached.origins.size() > 1) continue;
    // Rows of one table are like what a filter leaves of it.
    std::erase_if(table.keys, [&](const Estimate::Key& key) { return !own.contains(key.columns); });
    estimate = {estimate.rows, std::max(table.rows, estimate.rows), std::move(table.keys)};
  }
  return estimate;
}

void Estimator::filter(Estimate& estimate, const Terms& terms, const ColumnSet& own) {
  const ColumnSet equated = equated_columns(terms, own);
  for (ColumnId id : equated) writable(id).domain = 1;
  const bool finds_one_row =
      std::ranges::any_of(estimate.keys, [&](auto& key) { return equated.contains(key.columns); });
  if (finds_one_row) {
    estimate.rows = 1;
    for (Estimate::Key& key : estimate.keys) key.domain = equated.contains(key.columns) ? 1 : key.domain;
    return;
  }
  const std::vector<Group> groups = group_terms(terms, own);
  double rows = estimate.rows;
  for (const Group& group : groups) {
    const double fraction = selectivity(group, own);
    rows *= fraction;
    if (!group.column) continue;
    ColumnEstimate& column = writable(*group.column);
    if (column.domain > 0) column.domain = std::max(1.0, column.domain * fraction);
    for (Estimate::Key& key : estimate.keys) {
      if (key.columns.contains(*group.column)) key.domain = std::max(1.0, key.domain * fraction);
    }
  }
  if (groups.size() > 1) rows = correct_for_correlation(rows, estimate, terms, equated);
  estimate.rows = std::max(1.0, rows);
}

// Terms on different columns of one table are often far from independent, which only the sample can tell.
double Estimator::correct_for_correlation(double rows, const Estimate& input, const Terms& terms,
                                          const ColumnSet& equated) {
  const Source* source = source_of(terms);
  if (!source || !source->statistics || input.rows != source->rows || input.rows < min_rows_to_measure_jointly)
    return rows;
  const auto starts_index = [&](const IndexDef& index) {
    return !needs_hidden_columns(index) && equated.contains(source->columns[index.columns[0]]);
  };
  if (std::ranges::any_of(source->table->indexes, starts_index)) return rows;
  const std::optional<size_t> matches = sampler_.count(*source, terms);
  if (!matches) return rows;
  const double rows_per_match = input.rows / static_cast<double>(source->statistics->sample.size());
  if (*matches >= min_telling_matches) return static_cast<double>(*matches) * rows_per_match;
  return std::min(rows, min_telling_matches * rows_per_match);
}

double Estimator::groups(const Estimate& input, std::span<const ColumnId> keys) {
  if (keys.empty()) return 1;
  const ColumnSet all(keys);
  if (std::ranges::any_of(input.keys, [&](auto& key) { return all.contains(key.columns); })) return input.rows;
  // The columns of one table have no more combinations than it has rows.
  double combinations = 1;
  for (ColumnSet remaining = all; !remaining.empty();) {
    const ColumnId first = *remaining.begin();
    const Source* source = column(first).source;
    double product = 1;
    for (ColumnId id : all) {
      if (id != first && (!source || column(id).source != source)) continue;
      product *= column(id).domain > 0 ? column(id).domain : assumed_distinct_values;
      remaining.remove(id);
    }
    combinations *= source ? std::min(product, source->filtered_rows) : product;
  }
  // The expected number of different values among so many random draws.
  combinations = std::min(combinations, 1e18);
  return std::clamp(-combinations * std::expm1(-input.rows / combinations), 1.0, std::max(1.0, input.rows));
}

double Estimator::domain(const Expr& expr) {
  if (const auto id = column_of(expr)) return column(*id).domain;
  if (expr.as<Constant>() || expr.as<Parameter>()) return 1;
  if (expr.type.id == TypeId::Bool) return 2;
  if (expr.arguments.empty()) return 0;
  double product = 1;
  for (size_t i = 0; i < expr.arguments.size(); ++i) {
    const bool is_condition = expr.as<Case>() && i % 2 == 0 && i + 1 < expr.arguments.size();
    product = std::min(product * (is_condition ? 2 : domain(*expr.arguments[i])), 1e18);
  }
  const auto modulus = intrinsic_of(expr) == Intrinsic::Modulo ? integer_of(*expr.arguments[1]) : std::nullopt;
  if (!modulus) return product;
  const double residues = std::max(1.0, std::abs(static_cast<double>(*modulus)));
  return product > 0 ? std::min(product, residues) : residues;
}

void Estimator::define(ColumnId id, const Expr& value) {
  const ColumnSet inputs = used_columns(value);
  double values = domain(value);
  // Most functions that are grouped by cut a value down to a class: a year, a prefix.
  if (value.as<FunctionCall>() && !is_arithmetic(intrinsic_of(value))) values = std::sqrt(values);
  define(id, {values, values, inputs.size() == 1 ? column(*inputs.begin()).source : nullptr, true});
}

std::optional<int64_t> Estimator::typical_integer(const ExprPtr& expr) {
  const ExprPtr value = expr && is_movable(*expr) ? sampler_.typical(expr) : nullptr;
  return value ? integer_of(*value) : std::nullopt;
}

}  // namespace firn::sql
