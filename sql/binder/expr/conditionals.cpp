#include "sql/binder/expr/conditionals.hpp"

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"
#include "sql/binder/types/literals.hpp"

namespace firn::sql::binding {
namespace {

// A set-returning function would run whether or not its branch is chosen.
void refuse_new_sets(const Scope& scope, size_t sets_before, std::string_view construct) {
  if (scope.set_calls.size() == sets_before) return;
  throw SqlError(SqlState::FeatureNotSupported, "set-returning functions are not allowed in {}", construct);
}

}  // namespace

ExprPtr bind_case(Scope& scope, const PgQuery__CaseExpr& expr) {
  State& state = scope.state;
  size_t sets_before = scope.set_calls.size();
  SharedOperands shared(state.columns);
  ExprPtr operand = expr.arg != nullptr ? shared.share(settle(state, bind_expression(scope, expr.arg))) : nullptr;
  std::vector<ExprPtr> conditions;
  std::vector<ExprPtr> results(1);  // ELSE comes first in the choice of the type.
  for (const Node* node : FIRN_NODES(expr, args)) {
    const PgQuery__CaseWhen& when = *node->case_when;
    ExprPtr test = bind_expression(scope, when.expr);
    if (operand) test = located(when.location, [&] { return compare(state, {Comparison::Equal}, operand, test); });
    conditions.push_back(coerce_argument(state, test, boolean_type, "CASE/WHEN", start_of(when.expr)));
    results.push_back(bind_expression(scope, when.result));
  }
  results[0] = expr.defresult != nullptr ? bind_expression(scope, expr.defresult) : make_null({TypeId::Unknown});
  Type type = unify(state, results, "CASE");
  refuse_new_sets(scope, sets_before, "CASE");

  std::vector<ExprPtr> arguments;
  for (size_t i = 0; i < conditions.size(); ++i) arguments.insert(arguments.end(), {conditions[i], results[i + 1]});
  arguments.push_back(results[0]);
  return shared.wrap(make_expr(Case{}, type, std::move(arguments)));
}

ExprPtr bind_coalesce(Scope& scope, const PgQuery__CoalesceExpr& expr) {
  size_t sets_before = scope.set_calls.size();
  std::vector<ExprPtr> arguments = bind_expressions(scope, FIRN_NODES(expr, args));
  Type type = unify(scope.state, arguments, "COALESCE");
  refuse_new_sets(scope, sets_before, "COALESCE");
  return make_expr(Coalesce{}, type, std::move(arguments));
}

ExprPtr bind_nullif(Scope& scope, const PgQuery__AExpr& expr) {
  State& state = scope.state;
  ExprPtr left = bind_expression(scope, expr.lexpr);
  ExprPtr right = bind_expression(scope, expr.rexpr);
  // The result has the type that PostgreSQL's equality operator takes, and that has none for varchar.
  TypeId type = comparison_types(Comparison::Equal, left->type.id, right->type.id).first;
  SharedOperands shared(state.columns);
  left = shared.share(coerce(state, left, {type == TypeId::Varchar ? TypeId::Text : type}));
  return shared.wrap(make_if(compare(state, {Comparison::Equal}, left, right), make_null(left->type), left));
}

ExprPtr bind_extremum(Scope& scope, const PgQuery__MinMaxExpr& expr) {
  bool greatest = expr.op == PG_QUERY__MIN_MAX_OP__IS_GREATEST;
  std::vector<ExprPtr> arguments = bind_expressions(scope, FIRN_NODES(expr, args));
  Type type = unify(scope.state, arguments, greatest ? "GREATEST" : "LEAST");
  require_ordering(type);
  return make_expr(Extremum{greatest}, type, std::move(arguments));
}

}  // namespace firn::sql::binding
