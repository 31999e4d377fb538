#include "sql/optimizer/optimizer.hpp"

#include "sql/optimizer/expressions/simplify.hpp"
#include "sql/optimizer/passes.hpp"
#include "sql/optimizer/rewrites/unnest.hpp"
#include "sql/plan/fields.hpp"

namespace firn::sql {
namespace {

void optimize(Query& query, Planner& planner) {
  const ColumnSet needed(query.columns);
  Plan plan = finish(normalize(std::move(query.root), needed, planner), needed, planner);
  query.root = std::move(plan.op);
  query.estimated_cost = plan.cost;
}

}  // namespace

void optimize(Query& query, ColumnTable& columns, OptimizerContext& context) {
  Planner planner(columns, context);
  optimize(query, planner);
}

void normalize(Query& query, ColumnTable& columns, OptimizerContext& context) {
  Planner planner(columns, context);
  query.root = normalize(std::move(query.root), ColumnSet(query.columns), planner);
}

void optimize(Routine& routine, OptimizerContext& context) {
  Planner planner(routine.columns, context);
  visit_steps(routine.body,
              {.expr = [&](ExprPtr& expr) { expr = plan_subqueries(simplify(expr, context.environment()), planner); },
               .query = [&](Query& query) { optimize(query, planner); }});
}

}  // namespace firn::sql
