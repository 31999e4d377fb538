#include "sql/binder/expr/subqueries.hpp"

#include "sql/binder/expr/operators.hpp"
#include "sql/binder/expr/rows.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/select.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"

namespace firn::sql::binding {
namespace {

struct Inner {
  OperatorPtr plan;
  Row outputs;
  std::string label;
  size_t first_use;
};

Inner bind_inner(Scope& scope, const PgQuery__SubLink& link) {
  if (!scope.clause->subqueries) {
    throw SqlError(SqlState::FeatureNotSupported, "cannot use subquery in {}", scope.clause->name);
  }
  Inner inner{.first_use = scope.uses.size()};
  Relation relation = bind_select(scope.state, &scope, *link.subselect->select_stmt);
  for (const Field& field : settle_fields(scope.state, relation)) {
    if (inner.outputs.empty()) inner.label = field.name;
    inner.outputs.push_back(scope.state.columns.ref(field.column));
  }
  inner.plan = std::move(relation.plan);
  return inner;
}

void check_width(const Inner& inner, size_t expected) {
  if (inner.outputs.size() == expected) return;
  throw SqlError(SqlState::SyntaxError, "subquery has too {} columns",
                 inner.outputs.size() > expected ? "many" : "few");
}

ExprPtr bind_quantified(Scope& scope, const PgQuery__SubLink& link) {
  Row operand = bind_row(scope, link.testexpr);
  SharedOperands shared(scope.state.columns);
  for (ExprPtr& field : operand) {
    if (is_unrepeatable(field)) field = shared.share(field);
  }
  Inner inner = bind_inner(scope, link);
  check_width(inner, operand.size());
  std::string_view symbol = link.n_oper_name == 0 ? "=" : operator_symbol(scope.state, FIRN_NODES(link, oper_name));
  ExprPtr test = compare_rows(scope.state, symbol, operand, inner.outputs);
  bool all = link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ALL_SUBLINK;
  return shared.wrap(make_quantified(scope, std::move(inner.plan), std::move(test), all, inner.first_use));
}

// The elements are numbered first, since an aggregate need not see its input in order.
ExprPtr collect_array(State& state, Inner& inner) {
  ColumnId number = state.columns.add(bigint_type, "number");
  const Function* row_number = resolve_built_in(state, "row_number", {}).function;
  inner.plan = make_operator(Window{.terms = {{number, row_number}}}, std::move(inner.plan));
  Callee collect = resolve_built_in(state, "array_agg", inner.outputs);
  Type type = collect.results[0];
  AggregateTerm term{.column = state.columns.add(type, "array"),
                     .function = collect.function,
                     .arguments = collect.arguments,
                     .order = {{state.columns.ref(number)}}};
  inner.plan = make_operator(Aggregate{.terms = {term}}, std::move(inner.plan));
  return make_expr(Coalesce{}, type, {state.columns.ref(term.column), make_expr(MakeArray{}, type)});
}

}  // namespace

ExprPtr make_subquery(Scope& scope, Subquery::Kind kind, OperatorPtr plan, ExprPtr result, size_t first_use) {
  std::shared_ptr<Operator> shared = std::move(plan);
  scope.state.retained_plans.push_back(shared);
  scope.subquery_uses[shared.get()].assign(scope.uses.begin() + static_cast<ptrdiff_t>(first_use), scope.uses.end());
  Type type = kind == Subquery::Kind::Scalar ? result->type : boolean_type;
  return make_expr(Subquery{kind, std::move(shared), std::move(result)}, type);
}

ExprPtr bind_subquery(Scope& scope, const PgQuery__SubLink& link) {
  if (link.testexpr != nullptr) return bind_quantified(scope, link);
  Inner inner = bind_inner(scope, link);
  if (link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXISTS_SUBLINK) {
    scope.subquery_labels[&link] = "exists";
    return make_subquery(scope, Subquery::Kind::Exists, std::move(inner.plan), nullptr, inner.first_use);
  }
  if (inner.outputs.size() != 1) throw SqlError(SqlState::SyntaxError, "subquery must return only one column");
  bool is_array = link.sub_link_type == PG_QUERY__SUB_LINK_TYPE__ARRAY_SUBLINK;
  scope.subquery_labels[&link] = is_array ? "array" : inner.label;
  ExprPtr result = is_array ? collect_array(scope.state, inner) : inner.outputs[0];
  return make_subquery(scope, Subquery::Kind::Scalar, std::move(inner.plan), std::move(result), inner.first_use);
}

ExprPtr bind_row_subquery(Scope& scope, std::string_view symbol, const Node* row, const PgQuery__SubLink& link) {
  Row operand = bind_row(scope, row);
  Inner inner = bind_inner(scope, link);
  check_width(inner, operand.size());
  ExprPtr test = compare_rows(scope.state, symbol, operand, inner.outputs);
  return make_subquery(scope, Subquery::Kind::Scalar, std::move(inner.plan), std::move(test), inner.first_use);
}

ExprPtr bind_subquery_column(Scope& scope, const PgQuery__SubLink& link, size_t index, size_t width) {
  Inner inner = bind_inner(scope, link);
  check_width(inner, width);
  return make_subquery(scope, Subquery::Kind::Scalar, std::move(inner.plan), inner.outputs[index], inner.first_use);
}

ExprPtr make_quantified(Scope& scope, OperatorPtr plan, ExprPtr test, bool all, size_t first_use) {
  if (!all) return make_subquery(scope, Subquery::Kind::Any, std::move(plan), std::move(test), first_use);
  // `x <> ALL` is NOT IN, whose equality can be hashed.
  const auto* comparison = test->as<Compare>();
  bool is_not_in = comparison != nullptr && comparison->comparison == Comparison::NotEqual;
  ExprPtr counterexample =
      is_not_in ? make_compare(Comparison::Equal, test->arguments[0], test->arguments[1]) : make_not(test);
  return make_not(make_subquery(scope, Subquery::Kind::Any, std::move(plan), std::move(counterexample), first_use));
}

}  // namespace firn::sql::binding
