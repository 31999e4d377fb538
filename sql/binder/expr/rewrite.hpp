// Small tools for building, searching and rewriting bound expressions. None looks into the plan of a Subquery, but all
// visit its `result`.
#pragma once

#include <functional>
#include <vector>

#include "sql/plan/implication.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql::binding {

ExprPtr make_not(ExprPtr term);
ExprPtr make_is_null(ExprPtr expr);
// No terms make FALSE, and one term is returned as it is.
ExprPtr make_or(std::vector<ExprPtr> terms);

// From the top down. Where `replace` returns null, the node stays and its arguments are visited.
ExprPtr rewrite(const ExprPtr& expr, const std::function<ExprPtr(const ExprPtr&)>& replace);
bool contains(const ExprPtr& expr, const std::function<bool(const Expr&)>& test);
bool refers_to(const ExprPtr& expr, ColumnId column);
ExprPtr substitute(const ExprPtr& expr, ColumnId column, const ExprPtr& value);
// Whether evaluating it twice could give two results, or would share a subquery's plan.
bool is_unrepeatable(const ExprPtr& expr);

// For an expression that stands for two places in the text: no other literal may replace one of its own.
ExprPtr pin_literals(const ExprPtr& expr);

// Lets an operand be used several times although it is evaluated once.
class SharedOperands {
 public:
  explicit SharedOperands(ColumnTable& columns) : columns_(columns) {}

  ExprPtr share(ExprPtr operand);
  // `body` is made from the results of share().
  ExprPtr wrap(ExprPtr body) const;

 private:
  ColumnTable& columns_;
  std::vector<Definition> definitions_;
};

}  // namespace firn::sql::binding
