// An aggregate's terms in two steps: an early grouping makes partial results, and a late one combines them. A row whose
// partial results are all NULL adds nothing.
#pragma once

#include "sql/plan/query.hpp"

namespace firn::sql {

bool can_split(const AggregateTerm& term);

class SplitTerms {
 public:
  explicit SplitTerms(ColumnTable& columns) : columns_(columns) {}

  // For a term that can be split.
  void add(const AggregateTerm& term);

  std::vector<AggregateTerm> early;
  std::vector<AggregateTerm> late;
  std::vector<Definition> results;  // For a Map above the late grouping: the terms' columns that `late` lacks.

 private:
  // Returns the late sum of the early results of `function`, which takes the term's place.
  ExprPtr add_total(AggregateTerm term, const Function* function);

  ColumnTable& columns_;
};

ExprPtr zero_if_null(ExprPtr count);

}  // namespace firn::sql
