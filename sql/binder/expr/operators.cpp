#include "sql/binder/expr/operators.hpp"

#include <algorithm>

#include "sql/binder/expr/arrays.hpp"
#include "sql/binder/expr/conditionals.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rows.hpp"
#include "sql/binder/expr/subqueries.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"

namespace firn::sql::binding {
namespace {

bool is_null_literal(const Node* node) { return FIRN_NODE_IS(node, A_CONST) && node->a_const->isnull; }

ExprPtr bind_plain(Scope& scope, std::string_view symbol, const Node* left, const Node* right) {
  if (left == nullptr) {
    return resolve_call(scope.state, {.name = {.name = std::string(symbol)},
                                      .arguments = {bind_expression(scope, right)},
                                      .syntax = CallSite::Syntax::Operator})
        .call();
  }
  if (FIRN_NODE_IS(left, ROW_EXPR)) {
    if (FIRN_NODE_IS(right, SUB_LINK) && right->sub_link->sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXPR_SUBLINK) {
      return bind_row_subquery(scope, symbol, left, *right->sub_link);
    }
    if (FIRN_NODE_IS(right, ROW_EXPR)) {
      Row fields = bind_row(scope, left);
      return compare_rows(scope.state, symbol, fields, bind_row(scope, right));
    }
  }
  ExprPtr operand = bind_expression(scope, left);
  return apply_operator(scope.state, symbol, std::move(operand), bind_expression(scope, right));
}

ExprPtr bind_distinct(Scope& scope, const PgQuery__AExpr& expr, bool negated) {
  if (is_null_literal(expr.lexpr) || is_null_literal(expr.rexpr)) {
    const Node* other = is_null_literal(expr.lexpr) ? expr.rexpr : expr.lexpr;
    ExprPtr is_null = make_is_null(settle(scope.state, bind_expression(scope, other)));
    return negated ? is_null : make_not(is_null);
  }
  Row left = bind_row(scope, expr.lexpr);
  return rows_are_distinct(scope.state, left, bind_row(scope, expr.rexpr), negated);
}

// Null unless the operand and all items have a common type.
ExprPtr try_in_list(State& state, const Row& operand, const std::vector<Row>& items) {
  if (operand.size() != 1 || items.size() < 2) return nullptr;
  std::vector<TypeId> types{operand[0]->type.id};
  for (const Row& item : items) {
    if (item.size() != 1) return nullptr;
    types.push_back(item[0]->type.id);
  }
  std::optional<TypeId> common = find_common_type(types);
  auto fits = [&](TypeId type) { return can_coerce(type, *common, Coercion::Implicit); };
  if (!common || !std::ranges::all_of(types, fits)) return nullptr;
  auto [operand_type, item_type] = comparison_types(Comparison::Equal, types[0], *common);
  std::vector<ExprPtr> arguments{coerce(state, operand[0], {operand_type})};
  for (const Row& item : items) arguments.push_back(coerce(state, coerce(state, item[0], {*common}), {item_type}));
  return make_expr(InList{}, boolean_type, std::move(arguments));
}

ExprPtr bind_in(Scope& scope, const PgQuery__AExpr& expr, std::string_view symbol) {
  State& state = scope.state;
  Row operand = bind_row(scope, expr.lexpr);
  std::vector<Row> items;
  for (const Node* item : list_items(expr.rexpr)) items.push_back(bind_row(scope, item));
  if (ExprPtr list = try_in_list(state, operand, items)) return symbol == "=" ? list : make_not(list);

  SharedOperands shared(state.columns);
  if (items.size() > 1) operand = share_row(shared, std::move(operand));
  std::vector<ExprPtr> terms;
  for (const Row& item : items) terms.push_back(compare_rows(state, symbol, operand, item));
  return shared.wrap(symbol == "=" ? make_or(std::move(terms)) : make_and(std::move(terms)));
}

ExprPtr bind_between(Scope& scope, const PgQuery__AExpr& expr, bool negated, bool symmetric) {
  State& state = scope.state;
  SharedOperands shared(state.columns);
  Row operand = share_row(shared, bind_row(scope, expr.lexpr));
  Row low = bind_row(scope, list_items(expr.rexpr)[0]);
  Row high = bind_row(scope, list_items(expr.rexpr)[1]);
  auto test = [&](const Row& from, const Row& to) {
    std::vector<ExprPtr> terms{compare_rows(state, negated ? "<" : ">=", operand, from),
                               compare_rows(state, negated ? ">" : "<=", operand, to)};
    return negated ? make_or(std::move(terms)) : make_and(std::move(terms));
  };
  if (!symmetric) return shared.wrap(test(low, high));
  low = share_row(shared, std::move(low));
  high = share_row(shared, std::move(high));
  std::vector<ExprPtr> both{test(low, high), test(high, low)};
  return shared.wrap(negated ? make_and(std::move(both)) : make_or(std::move(both)));
}

ExprPtr bind_boolean(Scope& scope, const Node* node, std::string_view construct) {
  ExprPtr expr = bind_expression(scope, node);
  if (expr->type.id == TypeId::Bool) return expr;
  return coerce_argument(scope.state, std::move(expr), boolean_type, construct, start_of(node));
}

}  // namespace

std::string_view operator_symbol(const State& state, Nodes name) {
  if (name.size() > 1) {
    Names parts = names_of(name);
    QualifiedName qualified = qualify(state, parts);
    check_schema(state, qualified);
    if (!may_be_built_in(qualified))
      throw SqlError(SqlState::UndefinedFunction, "operator does not exist: {}", dotted(parts));
  }
  return string_of(name.back());
}

ExprPtr bind_operator(Scope& scope, const PgQuery__AExpr& expr) {
  std::string_view symbol = operator_symbol(scope.state, FIRN_NODES(expr, name));
  switch (expr.kind) {
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ANY:
    case PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL:
      return bind_array_comparison(scope, expr, symbol);
    case PG_QUERY__A__EXPR__KIND__AEXPR_DISTINCT:
      return bind_distinct(scope, expr, false);
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_DISTINCT:
      return bind_distinct(scope, expr, true);
    case PG_QUERY__A__EXPR__KIND__AEXPR_NULLIF:
      return bind_nullif(scope, expr);
    case PG_QUERY__A__EXPR__KIND__AEXPR_IN:
      return bind_in(scope, expr, symbol);
    case PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN:
      return bind_between(scope, expr, false, false);
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN:
      return bind_between(scope, expr, true, false);
    case PG_QUERY__A__EXPR__KIND__AEXPR_BETWEEN_SYM:
      return bind_between(scope, expr, false, true);
    case PG_QUERY__A__EXPR__KIND__AEXPR_NOT_BETWEEN_SYM:
      return bind_between(scope, expr, true, true);
    default:
      // Written as NOT (a LIKE b), so that the optimizer has one form of LIKE to recognise.
      if (symbol == "!~~") return make_not(bind_plain(scope, "~~", expr.lexpr, expr.rexpr));
      return bind_plain(scope, symbol, expr.lexpr, expr.rexpr);
  }
}

ExprPtr bind_connective(Scope& scope, const PgQuery__BoolExpr& expr) {
  if (expr.boolop == PG_QUERY__BOOL_EXPR_TYPE__NOT_EXPR) return make_not(bind_boolean(scope, expr.args[0], "NOT"));
  bool is_and = expr.boolop == PG_QUERY__BOOL_EXPR_TYPE__AND_EXPR;
  std::vector<ExprPtr> terms;
  for (const Node* node : FIRN_NODES(expr, args)) terms.push_back(bind_boolean(scope, node, is_and ? "AND" : "OR"));
  return is_and ? make_and(std::move(terms)) : make_or(std::move(terms));
}

ExprPtr bind_null_test(Scope& scope, const PgQuery__NullTest& test) {
  bool wants_null = test.nulltesttype == PG_QUERY__NULL_TEST_TYPE__IS_NULL;
  std::vector<ExprPtr> terms;
  for (const ExprPtr& field : bind_row(scope, test.arg)) {
    // The test says nothing about a parameter's type.
    ExprPtr value = field->as<Parameter>() ? field : settle(scope.state, field);
    // A row within a row counts as one value.
    if (FIRN_NODE_IS(test.arg, ROW_EXPR)) {
      terms.push_back(wants_null ? make_is_null(value) : make_not(make_is_null(value)));
    } else {
      terms.push_back(test_null(scope.state, value, wants_null));
    }
  }
  return make_and(std::move(terms));
}

ExprPtr bind_boolean_test(Scope& scope, const PgQuery__BooleanTest& test) {
  // In the order of BoolTestType, where each test is followed by its negation.
  static constexpr std::string_view names[] = {"IS TRUE",      "IS NOT TRUE", "IS FALSE",
                                               "IS NOT FALSE", "IS UNKNOWN",  "IS NOT UNKNOWN"};
  size_t index = test.booltesttype - PG_QUERY__BOOL_TEST_TYPE__IS_TRUE;
  bool negated = index % 2 == 1;
  ExprPtr value = bind_boolean(scope, test.arg, names[index]);
  if (test.booltesttype >= PG_QUERY__BOOL_TEST_TYPE__IS_UNKNOWN) {
    return negated ? make_not(make_is_null(value)) : make_is_null(value);
  }
  return rows_are_distinct(scope.state, {value}, {make_bool(index < 2)}, !negated);
}

}  // namespace firn::sql::binding
