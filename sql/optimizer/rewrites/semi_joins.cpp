#include "sql/optimizer/rewrites/semi_joins.hpp"

#include "sql/optimizer/rewrites/dependencies.hpp"

namespace firn::sql {
namespace {

// An index probe costs about as much as scanning this many rows.
constexpr double min_size_ratio = 50;

bool make_right_distinct(Operator& op, Planner& planner) {
  const ColumnSet left_columns = output_columns(*op.inputs[0]);
  const ColumnSet right_columns = output_columns(*op.inputs[1]);
  const Terms terms = terms_of(op.as<Join>()->condition);
  if (terms.empty() || free_columns(*op.inputs[1]).intersects(left_columns)) return false;
  if (Dependencies(*op.inputs[1], planner.columns(), terms).is_key({})) return true;

  ColumnSet keys;
  for (const ExprPtr& term : terms) {
    const std::optional<Join::Key> key = join_key(*term, left_columns, right_columns);
    if (!key || !key->left->as<ColumnRef>() || !key->right->as<ColumnRef>()) return false;
    keys.add(*column_of(*key->right));
  }
  if (planner.estimate_rows(*op.inputs[1]) * min_size_ratio > planner.estimate_rows(*op.inputs[0])) return false;
  op.inputs[1] = make_operator(Aggregate{.keys = keys.to_vector()}, std::move(op.inputs[1]));
  return true;
}

}  // namespace

bool convert_semi_joins(OperatorPtr& tree, Planner& planner) {
  bool changed = false;
  for (OperatorPtr& input : tree->inputs) changed |= convert_semi_joins(input, planner);
  auto* join = tree->as<Join>();
  if (!join || join->kind != Join::Kind::Semi || keeps_sorted_rows(*tree) || !make_right_distinct(*tree, planner))
    return changed;
  join->kind = Join::Kind::Inner;
  return true;
}

}  // namespace firn::sql
