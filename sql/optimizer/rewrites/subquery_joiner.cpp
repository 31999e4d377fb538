#include "sql/optimizer/rewrites/subquery_joiner.hpp"

#include <algorithm>
#include <utility>

#include "sql/optimizer/expressions/simplify.hpp"
#include "sql/optimizer/passes.hpp"
#include "sql/optimizer/planning/costs.hpp"
#include "sql/optimizer/rewrites/decorrelate.hpp"
#include "sql/optimizer/rewrites/dependencies.hpp"
#include "sql/optimizer/rewrites/domain_join.hpp"
#include "sql/optimizer/rewrites/pushdown.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

using enum Subquery::Kind;

// Overflow does not count: no one guards against it with CASE.
bool may_fail(const Expr& root) {
  bool found = false;
  for_each_node(root, [&](const Expr& expr) {
    const Intrinsic intrinsic = intrinsic_of(expr);
    if (intrinsic == Intrinsic::Divide || intrinsic == Intrinsic::Modulo) {
      found |= integer_of(*expr.arguments[1]).value_or(0) == 0;
    } else if (const auto* cast = expr.as<Cast>()) {
      found |= cast->method != Cast::Method::Relabel && intrinsic != Intrinsic::Convert;
    } else {
      found |= expr.as<RoutineCall>() || expr.as<Subquery>() ||
               (expr.as<FunctionCall>() && (calls_body(intrinsic) || intrinsic == Intrinsic::Substring));
    }
  });
  return found;
}

bool may_fail(const Operator& tree) {
  bool found = false;
  for_each_operator(tree, [&](const Operator& op) {
    const auto* scan = op.as<FunctionScan>();
    found |= (scan && !std::holds_alternative<const SystemViewDef*>(scan->source)) ||
             (op.as<Join>() && op.as<Join>()->kind == Join::Kind::Single);
    for_each_expr(op, [&](const ExprPtr& expr) { found |= may_fail(*expr); });
  });
  return found;
}

// Whether the operator changes neither which rows exist nor, if `values_matter` is false, whether any does.
bool is_redundant_top(const Operator& op, bool values_matter) {
  if (const auto* sort = op.as<Sort>()) return sort->distinct_keys == 0 || !values_matter;
  if (const auto* aggregate = op.as<Aggregate>()) return !aggregate->keys.empty() && aggregate->terms.empty();
  const auto* limit = op.as<Limit>();
  return limit && !values_matter && !limit->offset && limit->count && integer_of(*limit->count) > 0;
}

// Moves the Maps and Filters at the top of a plan into its result and terms.
void peel(OperatorPtr& plan, ExprPtr& result, Terms& terms) {
  for (;; plan = std::move(plan->inputs[0])) {
    if (const auto* filter = plan->as<Filter>(); filter && is_movable(*filter->condition)) {
      Terms own = terms_of(filter->condition);
      terms.insert(terms.begin(), own.begin(), own.end());
    } else if (const auto* map = plan->as<Map>()) {
      const ExprPtr new_result = result ? inline_definitions(result, map->definitions) : nullptr;
      const ExprPtr condition = inline_definitions(make_and(terms), map->definitions);
      if (!condition || (result && !new_result)) return;
      result = new_result;
      terms = terms_of(condition);
    } else {
      return;
    }
  }
}

bool is_table_lookup(const Operator& op) {
  return op.as<Scan>() || ((op.as<Filter>() || op.as<Map>()) && is_table_lookup(*op.inputs[0]));
}

ExprPtr make_conditional(ExprPtr condition, const ExprPtr& value, ExprPtr otherwise) {
  return make_expr(Case{}, value->type, {std::move(condition), value, std::move(otherwise)});
}

}  // namespace

ExprPtr SubqueryJoiner::replace(const ExprPtr& expr, bool conditional) {
  if (expr->as<Subquery>()) {
    const Body body = open(*expr, conditional);
    const ExprPtr joined = should_join(body, conditional) ? join(body, expr->type, std::nullopt) : nullptr;
    return joined ? joined : keep(body, expr->type);
  }
  if (expr->as<Let>() && has_subquery(*expr)) return replace_let(*expr, conditional);
  size_t position = 0;
  const bool chooses = expr->as<Case>() || expr->as<Coalesce>();
  return rewrite_arguments(
      expr, [&](const ExprPtr& argument) { return replace(argument, conditional || (chooses && position++ > 0)); });
}

ExprPtr SubqueryJoiner::replace_term(const ExprPtr& term) {
  const bool negated = term->as<Not>();
  const ExprPtr& test = negated ? term->arguments[0] : term;
  if (test->as<Let>() && has_subquery(*test->arguments[1]) && !is_volatile(*test->arguments[0])) {
    return replace_term(negated ? make_not(define(*test)) : define(*test));
  }
  if (!test->as<Subquery>() || test->as<Subquery>()->kind == Scalar) return replace(term);

  Body body = open(*test, false);
  // A filter cannot tell NULL from FALSE, but NOT can.
  if (body.kind == Any && !is_volatile(*body.result) &&
      (!negated || is_never_null(*body.result, never_null_columns(*outer_) | never_null_columns(*body.plan)))) {
    body.kind = Exists;
    body.terms = terms_of(std::exchange(body.result, nullptr));
  }
  std::optional<Join::Kind> filter_kind;
  if (body.kind == Exists) filter_kind = negated ? Join::Kind::Anti : Join::Kind::Semi;
  const ExprPtr joined = should_join(body, false) ? join(body, test->type, filter_kind) : nullptr;
  const ExprPtr value = joined ? joined : keep(body, test->type);
  return negated ? make_not(value) : value;
}

ExprPtr SubqueryJoiner::keep_all(const ExprPtr& expr) {
  keep_all_ = true;
  return replace(expr, true);
}

bool SubqueryJoiner::flatten_lateral(Operator& op) {
  Join& join = *op.as<Join>();
  const ColumnSet outer_columns = output_columns(*outer_);
  if (!free_columns(*op.inputs[1]).intersects(outer_columns) || is_volatile(*op.inputs[1])) return false;
  Body body{Scalar, copy_plan(*op.inputs[1]), nullptr, terms_of(join.condition)};
  if (!pull_up_correlation(body.plan, outer_columns, body.terms, columns_)) return false;
  if (!is_table_lookup(*body.plan) && nested_is_cheaper({Scalar, copy_plan(*op.inputs[1])})) return false;
  op.inputs[1] = std::move(body.plan);
  join.condition = condition_of(std::move(body.terms));
  return true;
}

ExprPtr SubqueryJoiner::replace_let(const Expr& let, bool conditional) {
  const Expr& value = *let.arguments[0];
  if (!conditional && !is_volatile(value) && !used_columns(value).intersects(out_of_reach_))
    return replace(define(let));
  const ExprPtr new_value = replace(let.arguments[0], conditional);
  return make_expr(let.node, let.type,
                   {new_value, replace_hiding(let.arguments[1], {let.as<Let>()->column}, conditional)});
}

ExprPtr SubqueryJoiner::replace_hiding(const ExprPtr& expr, const ColumnSet& hidden, bool conditional) {
  const ColumnSet saved = std::exchange(out_of_reach_, out_of_reach_ | hidden);
  ExprPtr result = replace(expr, conditional);
  out_of_reach_ = saved;
  return result;
}

// Computes the value of a Let as a column of the outer rows, and returns its body.
ExprPtr SubqueryJoiner::define(const Expr& let) {
  const ExprPtr value = replace(let.arguments[0]);
  const ColumnId column = columns_.add(value->type, "");
  outer_ = with_map(std::move(outer_), {{column, value}});
  return rename(let.arguments[1], {{let.as<Let>()->column, column}});
}

SubqueryJoiner::Body SubqueryJoiner::open(const Expr& expr, bool conditional) {
  const Subquery& subquery = *expr.as<Subquery>();
  Body body{subquery.kind, copy_plan(*subquery.plan)};
  const Renaming renaming = renew_columns(*body.plan, columns_);
  if (subquery.result) {
    const ExprPtr result = simplify(rename(subquery.result, renaming), planner_.environment());
    body.result = replace_hiding(result, output_columns(*body.plan), conditional);
  }
  const ColumnSet needed = body.result ? used_columns(*body.result) : ColumnSet();
  const auto strip = [&] {
    while (body.kind != Scalar && is_redundant_top(*body.plan, body.kind == Any))
      body.plan = std::move(body.plan->inputs[0]);
  };
  strip();
  body.plan = normalize(std::move(body.plan), needed, planner_);
  strip();
  return body;
}

ExprPtr SubqueryJoiner::keep(const Body& body, Type type) {
  OperatorPtr tree = copy_plan(*body.plan);
  if (!body.terms.empty())
    tree = push_down_terms(with_filter(std::move(tree), body.terms), columns_, planner_.environment());
  Plan plan = finish(std::move(tree), body.result ? used_columns(*body.result) : ColumnSet(), planner_);
  return make_expr(Subquery{body.kind, std::move(plan.op), body.result, std::max(plan.cost, cost::row)}, type);
}

bool SubqueryJoiner::should_join(const Body& body, bool conditional) {
  const ExprPtr own = make_and(body.result ? Terms{body.result} : body.terms);
  const ColumnSet references = free_columns(*body.plan);
  if (keep_all_ || (references | used_columns(*own)).intersects(out_of_reach_) || is_volatile(*own)) return false;
  const ColumnSet outer_columns = output_columns(*outer_);
  const bool correlated = references.intersects(outer_columns);
  if (correlated && is_volatile(*body.plan)) return false;
  if (conditional && (may_fail(*own) || may_fail(*body.plan) ||
                      (body.kind == Scalar && !Dependencies(*body.plan, columns_).is_key({})))) {
    return false;
  }
  if (free_columns(*outer_).empty() && Dependencies(*outer_, columns_).is_key({})) return false;
  // Join ordering weighs index probes into a single table by itself.
  if (is_table_lookup(*body.plan) || is_volatile(*body.plan)) return true;
  return !(correlated || used_columns(*make_and(body.terms)).intersects(outer_columns)) || !nested_is_cheaper(body);
}

bool SubqueryJoiner::nested_is_cheaper(const Body& body) {
  // Rows that are themselves correlated are produced again and again.
  constexpr double assumed_runs = 100;
  if (!outer_rows_) outer_rows_ = planner_.estimate_rows(*outer_) * (free_columns(*outer_).empty() ? 1 : assumed_runs);
  // A join reads each of the subquery's tables about once, and has to sort all of that in place of a limit.
  double table_rows = 0;
  double per_row = cost::hash_probe_row(*outer_rows_);
  for_each_operator(*body.plan, [&](const Operator& op) {
    if (const auto* scan = op.as<Scan>()) table_rows += planner_.estimator().table_rows(*scan->table);
    if (op.as<Limit>()) per_row = cost::window_row;
  });
  const double joined_cost = cost::hash_table_setup + *outer_rows_ * cost::hash_build_row + table_rows * per_row;
  return *outer_rows_ * keep(body, {TypeId::Bool})->as<Subquery>()->estimated_cost < joined_cost;
}

ExprPtr SubqueryJoiner::join(const Body& original, Type type, std::optional<Join::Kind> filter_kind) {
  Body body{original.kind, copy_plan(*original.plan), original.result, original.terms};
  const ColumnSet outer_columns = output_columns(*outer_);
  if (!free_columns(*body.plan).intersects(outer_columns)) return attach(std::move(body), type, filter_kind, false);

  peel(body.plan, body.result, body.terms);
  if (const auto* aggregate = body.plan->as<Aggregate>(); aggregate && aggregate->keys.empty()) {
    if (ExprPtr value = join_total(body, type)) return value;
  } else if (pull_up_correlation(body.plan, outer_columns, body.terms, columns_)) {
    return attach(std::move(body), type, filter_kind, false);
  }
  if (!can_join_by_domain(*outer_, *original.plan, columns_)) return nullptr;
  return attach({original.kind, copy_plan(*original.plan), original.result, original.terms}, type, filter_kind, true);
}

// An aggregate without keys has exactly one row, so the terms above it only decide whether that row counts.
ExprPtr SubqueryJoiner::join_total(const Body& body, Type type) {
  OperatorPtr plan = copy_plan(*body.plan);
  Terms correlation;
  auto empty_results = pull_up_through_total(plan, output_columns(*outer_), correlation, columns_);
  if (!empty_results) return nullptr;
  outer_ = make_join(Join::Kind::Left, std::move(outer_), std::move(plan), std::move(correlation));
  outer_ = with_map(std::move(outer_), std::move(*empty_results));
  ExprPtr value = body.result ? body.result : make_bool(true);
  if (body.terms.empty()) return value;
  return make_conditional(make_and(body.terms), value, body.kind == Scalar ? make_null(type) : make_bool(false));
}

ExprPtr SubqueryJoiner::attach(Body body, Type type, std::optional<Join::Kind> filter_kind, bool by_domain) {
  Join join{.kind = filter_kind.value_or(Join::Kind::Mark), .condition = condition_of(body.terms)};
  ExprPtr value = make_bool(filter_kind == Join::Kind::Semi);
  if (body.kind == Scalar) {
    join.kind = Dependencies(*body.plan, columns_, body.terms).is_key({}) ? Join::Kind::Left : Join::Kind::Single;
    value = body.result;
    if (!value->as<ColumnRef>() || !output_columns(*body.plan).contains(*column_of(*value))) {
      const ColumnId found = columns_.add({TypeId::Bool}, "found");
      body.plan = with_map(std::move(body.plan), {{found, make_bool(true)}});
      value = make_conditional(columns_.ref(found), value, make_null(type));
    }
  } else if (!filter_kind) {
    join.marker = columns_.add({TypeId::Bool}, "mark");
    join.mark_test = body.result;
    value = columns_.ref(join.marker);
  }
  if (body.kind == Exists && !join.condition && free_columns(*body.plan).empty()) {
    body.plan = make_operator(Limit{make_integer(TypeId::Int8, 1)}, std::move(body.plan));
  }
  outer_ = make_operator(std::move(join), std::move(outer_), std::move(body.plan));
  if (by_domain) outer_ = join_by_domain(std::move(outer_), columns_);
  return value;
}

}  // namespace firn::sql
