#include "sql/optimizer/passes.hpp"

#include "sql/optimizer/expressions/simplify.hpp"
#include "sql/optimizer/planning/precompute.hpp"
#include "sql/optimizer/rewrites/early_grouping.hpp"
#include "sql/optimizer/rewrites/grouping.hpp"
#include "sql/optimizer/rewrites/hoist_maps.hpp"
#include "sql/optimizer/rewrites/key_sources.hpp"
#include "sql/optimizer/rewrites/prune.hpp"
#include "sql/optimizer/rewrites/pushdown.hpp"
#include "sql/optimizer/rewrites/semi_joins.hpp"
#include "sql/optimizer/rewrites/shared_joins.hpp"
#include "sql/optimizer/rewrites/unnest.hpp"

namespace firn::sql {
namespace {

void tidy(OperatorPtr& tree, const ColumnSet& needed, Planner& planner) {
  hoist_maps(tree);
  tree = push_down_terms(std::move(tree), planner.columns(), planner.environment());
  prune(tree, needed, planner.columns());
}

}  // namespace

OperatorPtr normalize(OperatorPtr tree, const ColumnSet& needed, Planner& planner) {
  simplify(*tree, planner.environment());
  tidy(tree, needed, planner);
  if (unnest_subqueries(tree, planner)) tidy(tree, needed, planner);
  return tree;
}

Plan finish(OperatorPtr tree, const ColumnSet& needed, Planner& planner) {
  for (const auto rewrite :
       {share_repeated_joins, convert_semi_joins, group_before_joins, group_by_key_sources, simplify_grouping}) {
    if (rewrite(tree, planner)) tidy(tree, needed, planner);
  }
  Plan plan = planner.plan_tree(std::move(tree), needed);
  precompute_on_build_sides(*plan.op, planner.columns());
  return plan;
}

}  // namespace firn::sql
