#include "sql/optimizer/planning/plan.hpp"

#include <algorithm>

#include "sql/optimizer/planning/costs.hpp"

namespace firn::sql {

double cost_of(const Expr& expr) {
  if (expr.as<ColumnRef>() || expr.as<Constant>() || expr.as<Parameter>()) return 0;
  if (const auto* subquery = expr.as<Subquery>()) return subquery->estimated_cost;
  double total = cost::row;
  if (expr.as<RoutineCall>()) total = cost::routine_call;
  const Intrinsic intrinsic = intrinsic_of(expr);
  if (function_of(expr) && !is_arithmetic(intrinsic)) total = cost::function_call;
  for (const ExprPtr& argument : expr.arguments) total += cost_of(*argument);
  return total;
}

void add_filter(Plan& plan, Terms terms, double input_rows) {
  if (terms.empty()) return;
  // Only plain comparisons jump the queue. They cannot fail, while the others may rely on what the user put before.
  append(terms, extract(terms, [](const ExprPtr& term) { return cost_of(*term) > cost::row; }));
  const ExprPtr condition = make_and(std::move(terms));
  plan.add(Filter{condition}, input_rows * cost_of(*condition));
}

}  // namespace firn::sql
