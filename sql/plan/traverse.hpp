// Questions about plans and expressions, bound or optimized. Each walks the tree anew, and none changes it.
#pragma once

#include <functional>

#include "sql/plan/column_set.hpp"
#include "sql/plan/operator.hpp"

namespace firn::sql {

// The columns that the expression needs from outside, also for its subqueries.
ColumnSet used_columns(const Expr& expr);
// The columns that the operator itself reads, whoever defines them.
ColumnSet used_columns(const Operator& op);
ColumnSet output_columns(const Operator& op);
// The columns that the tree takes from enclosing queries or nested loops.
ColumnSet free_columns(const Operator& op);

// Those output columns that are known never to be NULL.
ColumnSet never_null_columns(const Operator& op);
bool is_never_null(const Expr& expr, const ColumnSet& never_null);
// The columns of which any one that is NULL makes the expression NULL.
ColumnSet strict_columns(const Expr& expr);
// The columns of which none is NULL when the condition is TRUE.
ColumnSet null_rejected_columns(const Expr& condition);

// The operator's own root expressions.
void for_each_expr(const Operator& op, const std::function<void(const ExprPtr&)>& visit);
// The whole tree with its subqueries, parents first.
void for_each_operator(const Operator& op, const std::function<void(const Operator&)>& visit);
// The expression and all below it, parents first: into the results of subqueries, but not into their plans.
void for_each_node(const Expr& expr, const std::function<void(const Expr&)>& visit);

bool has_subquery(const Expr& expr);
// Whether it matters how often it runs: it calls something Volatile, changes rows or locks them.
bool is_volatile(const Expr& expr);
bool is_volatile(const Operator& op);

// Null unless the operator is an Insert, Update or Delete.
const Modification* modification_of(const Operator& op);
// Null unless the operator is a FunctionScan of those.
const FunctionScan::CachedRows* cached_rows_of(const Operator& op);
// What a FunctionCall or Cast calls, else null.
const Function* function_of(const Expr& expr);

}  // namespace firn::sql
