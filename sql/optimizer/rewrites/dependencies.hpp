// Functional dependencies among the rows of a logical plan: proofs, not estimates. Two rows agree in a column if its
// values are equal or both NULL.
#pragma once

#include <vector>

#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

class Dependencies {
 public:
  // Among those rows of `op` that satisfy `terms` while all columns from outside keep their values.
  Dependencies(const Operator& op, const ColumnTable& columns, const Terms& terms = {});

  // The columns in which rows agree if they agree in `known`.
  ColumnSet closure(const ColumnSet& known) const { return close(rules_, known | outer_); }
  // Whether no two rows agree in `known`. With an empty set: whether there is at most one row.
  bool is_key(const ColumnSet& known) const { return closure(known).contains(identity_); }

 private:
  struct Rule {
    ColumnSet from;
    ColumnSet to;
  };
  using Rules = std::vector<Rule>;

  static ColumnSet close(const Rules& rules, ColumnSet known);
  // Each of these returns the identity of the operator's rows.
  ColumnSet add(const Operator& op, Rules& rules, const ColumnSet& not_null);
  ColumnSet add_scan(const Scan& scan, Rules& rules, const ColumnSet& not_null);
  ColumnSet add_join(const Operator& op, Rules& rules, const ColumnSet& not_null);
  ColumnSet new_identity(const Operator& op, Rules& rules);
  void add_terms(const Terms& terms, Rules& rules) const;
  void add_value(ColumnId column, const Expr& value, Rules& rules) const;

  const ColumnTable& columns_;
  // Which row a source contributed is tracked like a column, with an id past those of the real ones.
  uint32_t next_identity_;
  ColumnSet identity_;
  ColumnSet outer_;
  Rules rules_;
};

}  // namespace firn::sql
