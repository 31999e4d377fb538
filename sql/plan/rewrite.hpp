// Building blocks for changing plans. Expressions and the plans of their subqueries are shared, so these never change
// one in place, and return the original wherever nothing differs.
#pragma once

#include <functional>
#include <unordered_map>

#include "sql/plan/query.hpp"

namespace firn::sql {

using ExprRewrite = std::function<ExprPtr(const ExprPtr&)>;
using Substitution = std::unordered_map<ColumnId, ExprPtr>;
using Renaming = std::unordered_map<ColumnId, ColumnId>;

// Applies `rewrite` to the direct arguments.
ExprPtr rewrite_arguments(const ExprPtr& expr, const ExprRewrite& rewrite);
// Applies `rewrite` to the operator's own root expressions.
void rewrite_exprs(Operator& op, const ExprRewrite& rewrite);
// Applies `rewrite` to every node, children first, also within subqueries.
ExprPtr rewrite_nodes(const ExprPtr& expr, const ExprRewrite& rewrite);
void rewrite_nodes(Operator& tree, const ExprRewrite& rewrite);

// A subquery expression like `original` with another plan and result.
ExprPtr with_plan(const Expr& original, OperatorPtr plan, ExprPtr result);

// Replaces columns with expressions. `expr` has no subquery that uses one of them.
ExprPtr substitute(const ExprPtr& expr, const Substitution& substitution);

// Replaces columns wherever they are defined or used, also within subqueries.
ExprPtr rename(const ExprPtr& expr, const Renaming& renaming);
void rename(Operator& tree, const Renaming& renaming);
// Gives each column that the tree defines a new id, so that it can stand beside a copy of itself.
Renaming renew_columns(Operator& tree, ColumnTable& columns);

SpoolId new_spool_id(ColumnTable& columns);

// The copy defines the same columns.
OperatorPtr copy_plan(const Operator& tree);

}  // namespace firn::sql
