// Takes conditions apart and puts them together. A "term" is one operand of a condition's top-level AND.
#pragma once

#include <optional>
#include <vector>

#include "sql/plan/traverse.hpp"

namespace firn::sql {

using Terms = std::vector<ExprPtr>;

// A null pointer and TRUE have no terms.
Terms terms_of(const ExprPtr& condition);
// Null for no terms.
ExprPtr condition_of(Terms terms);
void append(Terms& terms, const Terms& more);
bool contains(const Terms& terms, const Expr& term);
void add_distinct(Terms& terms, const ExprPtr& term);
// Removes and returns the terms that satisfy `wanted`. Both lists keep their order.
Terms extract(Terms& terms, const std::function<bool(const ExprPtr&)>& wanted);

// These return `input` itself if they have nothing to add.
OperatorPtr with_filter(OperatorPtr input, Terms terms);
OperatorPtr with_map(OperatorPtr input, std::vector<Definition> definitions);
OperatorPtr make_join(Join::Kind kind, OperatorPtr left, OperatorPtr right, Terms terms = {});

ExprPtr make_null(Type type);
ExprPtr make_not(ExprPtr operand);
ExprPtr make_is_not_null(ExprPtr operand);
// No operands make FALSE, and one is returned as it is.
ExprPtr make_or(std::vector<ExprPtr> operands);

bool is_true(const Expr& expr);
bool is_false(const Expr& expr);
bool is_null(const Expr& expr);
std::optional<int64_t> integer_of(const Expr& expr);
std::optional<ColumnId> column_of(const Expr& expr);
Intrinsic intrinsic_of(const Expr& expr);
// Whether it is `a = b`, with the ordinary treatment of NULL.
bool is_equality(const Expr& expr);
// Whether it may be evaluated elsewhere, more often or less often: it is not volatile and has no subquery.
bool is_movable(const Expr& expr);
// Whether it may also be evaluated for rows that the query as written never shows it.
bool cannot_fail(const Expr& expr);

bool is_integer(TypeId type);
// Whether values that compare equal cannot be told apart, as 1.0 and 1.00 can.
bool equality_is_identity(Type type);
// The comparison that holds with the operands swapped.
Comparison mirrored(Comparison comparison);

// A movable term that compares a column with an operand, turned so that the column is on the left.
struct ColumnTest {
  ColumnId column;
  Comparison comparison;
  ExprPtr operand;
};
// Nothing unless the column is one of `columns` and the operand uses none of them.
std::optional<ColumnTest> column_test(const Expr& term, const ColumnSet& columns);
// Likewise for `column IN (operands)`.
std::optional<ColumnId> list_test(const Expr& term, const ColumnSet& columns);

// The term as a join key, if it is a movable equality with one side over each input.
std::optional<Join::Key> join_key(const Expr& term, const ColumnSet& left, const ColumnSet& right);

}  // namespace firn::sql
