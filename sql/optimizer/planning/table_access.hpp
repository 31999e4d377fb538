// Chooses how to read one table: by a scan with restrictions, or through an index.
#pragma once

#include <optional>

#include "sql/optimizer/planning/plan.hpp"

namespace firn::sql {

struct AccessPath {
  std::optional<IndexAccess> index;
  // A term whose list of values is probed in turn. Its place in the index's prefix is a null pointer.
  ExprPtr list;
  // The arms of an OR. The rows that any of them finds are then read by their ids, in place of a list.
  std::vector<AccessPath> arms;
  Terms residual;        // Without an index: all terms.
  double rows_read = 0;  // Before `residual`.
  double cost = 0;
  bool ordered = false;
};

class TableAccess {
 public:
  // Of the table's columns, only those in `used` are read.
  TableAccess(Scan scan, const ColumnSet& used, Estimator& estimator, Environment& environment);

  const ColumnSet& columns() const { return columns_; }
  bool has_expression_indexes() const { return !computed_.empty(); }
  const Estimate& unfiltered() const { return unfiltered_; }

  // The terms, of which `result_rows` rows are left, may use outer columns as operands.
  AccessPath cheapest(const Terms& terms, double result_rows, const Demand& demand) const;
  // Nothing if no term bounds an index.
  std::optional<AccessPath> cheapest_probe(const Terms& terms) const;
  Plan build(AccessPath path, Estimate result, ColumnTable& columns) const;

 private:
  // A term that compares a column of the table, or an expression over them, with an operand.
  struct Bound {
    ExprPtr subject;
    Comparison comparison;
    ExprPtr operand;
    ExprPtr term;
  };

  std::vector<Bound> bounds_of(const Terms& terms) const;
  ExprPtr predicate_of(uint32_t index) const { return computed_.empty() ? nullptr : computed_[index].predicate; }
  bool has_all_rows(uint32_t index, const Terms& terms) const;
  bool is_key_part(uint32_t index, size_t part, const ExprPtr& subject) const;
  AccessPath by_scan(const Terms& terms, double result_rows) const;
  std::optional<AccessPath> by_row_id(const Terms& terms, const std::vector<Bound>& bounds) const;
  AccessPath by_index(uint32_t index, const Terms& terms, const std::vector<Bound>& bounds) const;
  std::optional<AccessPath> by_one_index(const Terms& terms) const;
  std::optional<AccessPath> by_several_indexes(const Terms& terms) const;
  OperatorPtr row_ids_of(std::vector<AccessPath> arms, ColumnTable& columns) const;
  double rows_per_prefix(const IndexAccess& access) const;
  Terms bind_key(AccessPath& path, const Terms& terms, const std::vector<Bound>& bounds) const;
  bool arrange(AccessPath& path, std::span<const SortKey> order) const;
  std::optional<Restriction> restriction_of(const ExprPtr& term) const;
  ColumnPosition position_of(ColumnId column) const;

  Scan scan_;
  std::vector<IndexExpressions::OfIndex> computed_;  // Over the scan's columns; empty if it has none.
  ColumnSet columns_;
  double columns_read_;
  Estimator& estimator_;
  Estimate unfiltered_;
};

}  // namespace firn::sql
