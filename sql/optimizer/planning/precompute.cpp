#include "sql/optimizer/planning/precompute.hpp"

#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

constexpr double min_matches_per_row = 2;

// The test will also see rows that find no partner, so it must be one that cannot fail.
bool is_safe_pattern_test(const Expr& expr) {
  if (intrinsic_of(expr) != Intrinsic::Like) return false;
  const Expr& string = *expr.arguments[0];
  const auto* pattern = expr.arguments[1]->as<Constant>();
  const bool relabels =
      string.as<Cast>() && string.as<Cast>()->method == Cast::Method::Relabel && !string.type.has_modifier();
  return (relabels ? *string.arguments[0] : string).as<ColumnRef>() && pattern && !pattern->value.is_null &&
         !Text::view_of(pattern->value.datum).ends_with('\\');
}

// The build side that has `used` and feeds the pipeline of `op`, or null.
OperatorPtr* find_build_side(Operator& op, const ColumnSet& used) {
  const auto* join = op.as<Join>();
  if (join ? join->kind != Join::Kind::Inner : !op.as<Map>() && !op.as<Filter>()) return nullptr;
  if (join && join->method == Join::Method::HashRight && output_columns(*op.inputs[1]).contains(used))
    return &op.inputs[1];
  return find_build_side(*op.inputs[0], used);
}

ExprPtr precompute(const ExprPtr& expr, Operator& input, ColumnTable& columns) {
  if (!is_safe_pattern_test(*expr)) {
    return rewrite_arguments(expr, [&](const ExprPtr& argument) { return precompute(argument, input, columns); });
  }
  OperatorPtr* side = find_build_side(input, used_columns(*expr));
  const double stored_rows = side ? (*side)->estimated_rows : 0;
  if (!side || stored_rows * min_matches_per_row > input.estimated_rows) return expr;
  const ColumnId result = columns.add(expr->type, "");
  *side = with_map(std::move(*side), {{result, expr}});
  (*side)->estimated_rows = stored_rows;
  return columns.ref(result);
}

}  // namespace

void precompute_on_build_sides(Operator& tree, ColumnTable& columns) {
  for (const OperatorPtr& input : tree.inputs) precompute_on_build_sides(*input, columns);
  if (!tree.as<Aggregate>() && !tree.as<Map>()) return;
  rewrite_exprs(tree, [&](const ExprPtr& expr) { return precompute(expr, *tree.inputs[0], columns); });
}

}  // namespace firn::sql
