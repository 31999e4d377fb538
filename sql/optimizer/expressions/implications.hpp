// Derives terms from others, so that rows are rejected earlier or by storage.
#pragma once

#include "sql/optimizer/expressions/terms.hpp"

namespace firn::sql {

// Terms that hold for exactly the rows that `condition` does. A LIKE with a fixed prefix becomes or gains a range.
Terms filter_terms(const ExprPtr& condition);

// What an OR requires without looking at `hidden`: (a AND x) OR (b AND y) implies a OR b. Null if nothing.
ExprPtr implication_without(const Expr& disjunction, const ColumnSet& hidden);

// Whether the term compares a bare column, on its left, with values that are the same for the whole statement.
bool is_fact(const Expr& term);
// The facts that hold for every row of `op`.
Terms facts_of(const Operator& op);
// Restates `facts` for those of `targets` that `terms` equate with their columns.
Terms transfer_facts(const Terms& facts, const Terms& terms, const ColumnSet& targets);
// Whether the term is a = b, and the facts bind both columns to the same value.
bool follows_from(const Expr& term, const Terms& facts);

}  // namespace firn::sql
