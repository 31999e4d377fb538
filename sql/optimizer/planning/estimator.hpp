// Estimates how many rows and distinct values a plan has. It remembers what it learns about each column as operators
// are planned bottom-up; planning a Scan again starts its columns afresh.
#pragma once

#include <deque>
#include <vector>

#include "sql/optimizer/planning/sampler.hpp"

namespace firn::sql {

struct Estimate {
  // Columns whose values are unique together.
  struct Key {
    ColumnSet columns;
    // How many values the key can have: filters on other columns thin the rows out, but do not narrow this.
    double domain;
  };

  double rows = 1;
  double unfiltered_rows = 1;
  std::vector<Key> keys;

  static Estimate of_rows(double rows) { return {rows, rows}; }
};

struct Source : SampledTable {
  double rows = 0;           // Of the table.
  double filtered_rows = 0;  // After the terms on it alone.
};

struct ColumnEstimate {
  double distinct = 0;  // In its source; 0 if unknown.
  double domain = 0;    // What the terms on this column alone leave of `distinct`.
  // The Scan that it comes from. If it is `derived`, it is not itself one of the sampled columns.
  Source* source = nullptr;
  bool derived = false;
};

class Estimator {
 public:
  explicit Estimator(OptimizerContext& context) : context_(context), sampler_(context) {}

  double table_rows(const TableDef& table);
  Estimate scan(const Scan& scan);
  Estimate cached(const FunctionScan::CachedRows& cached, std::span<const ColumnId> columns);
  // Narrows the estimate of a relation whose columns are `own`. Other columns count as unknown constants.
  void filter(Estimate& estimate, const Terms& terms, const ColumnSet& own);
  double selectivity(const Terms& terms, const ColumnSet& own);
  double groups(const Estimate& input, std::span<const ColumnId> keys);

  // How many values an expression can take; 0 if unknown.
  double domain(const Expr& expr);
  const ColumnEstimate& column(ColumnId id) { return writable(id); }
  void define(ColumnId id, const Expr& value);
  void define(ColumnId id, ColumnEstimate estimate) { writable(id) = estimate; }
  std::optional<int64_t> typical_integer(const ExprPtr& expr);

 private:
  // The terms that look at the same one of the relation's columns, or a single term that looks at several.
  struct Group {
    std::optional<ColumnId> column;
    Terms terms;
  };

  ColumnEstimate& writable(ColumnId id);
  static std::vector<Group> group_terms(const Terms& terms, const ColumnSet& own);
  double selectivity(const Group& group, const ColumnSet& own);
  const Source* source_of(const Terms& terms);
  double measure(const Terms& terms, double guess);
  double guess_for_column(const Terms& terms, ColumnId id);
  double guess(const Expr& term, const ColumnSet& own);
  double guess_equality(const Expr& term, const ColumnSet& own);
  double correct_for_correlation(double rows, const Estimate& input, const Terms& terms, const ColumnSet& equated);

  OptimizerContext& context_;
  Sampler sampler_;
  std::deque<Source> sources_;
  std::vector<ColumnEstimate> columns_;
};

}  // namespace firn::sql
