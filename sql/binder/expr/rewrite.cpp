#include "sql/binder/expr/rewrite.hpp"

#include <algorithm>
#include <ranges>

namespace firn::sql::binding {
namespace {

bool is_cheap(const Expr& expr) {
  if (expr.as<Cast>()) return is_cheap(*expr.arguments[0]);
  return expr.as<ColumnRef>() || expr.as<Constant>() || expr.as<Parameter>();
}

}  // namespace

ExprPtr make_not(ExprPtr term) { return make_expr(Not{}, {TypeId::Bool}, {std::move(term)}); }

ExprPtr make_is_null(ExprPtr expr) { return make_expr(IsNull{}, {TypeId::Bool}, {std::move(expr)}); }

ExprPtr make_or(std::vector<ExprPtr> terms) {
  if (terms.empty()) return make_bool(false);
  return terms.size() == 1 ? terms.front() : make_expr(Or{}, {TypeId::Bool}, std::move(terms));
}

ExprPtr rewrite(const ExprPtr& expr, const std::function<ExprPtr(const ExprPtr&)>& replace) {
  if (!expr) return nullptr;
  if (ExprPtr replacement = replace(expr)) return replacement;
  if (const auto* subquery = expr->as<Subquery>()) {
    ExprPtr result = rewrite(subquery->result, replace);
    return result == subquery->result ? expr : make_expr(Subquery{subquery->kind, subquery->plan, result}, expr->type);
  }
  std::vector<ExprPtr> arguments;
  for (const ExprPtr& argument : expr->arguments) arguments.push_back(rewrite(argument, replace));
  return arguments == expr->arguments ? expr : make_expr(expr->node, expr->type, std::move(arguments));
}

bool contains(const ExprPtr& expr, const std::function<bool(const Expr&)>& test) {
  if (!expr) return false;
  if (test(*expr)) return true;
  if (const auto* subquery = expr->as<Subquery>()) return contains(subquery->result, test);
  return std::ranges::any_of(expr->arguments, [&](const ExprPtr& argument) { return contains(argument, test); });
}

bool refers_to(const ExprPtr& expr, ColumnId column) {
  return contains(expr, [&](const Expr& node) { return node.as<ColumnRef>() && node.as<ColumnRef>()->id == column; });
}

ExprPtr substitute(const ExprPtr& expr, ColumnId column, const ExprPtr& value) {
  return rewrite(expr, [&](const ExprPtr& node) {
    return node->as<ColumnRef>() && node->as<ColumnRef>()->id == column ? value : nullptr;
  });
}

bool is_unrepeatable(const ExprPtr& expr) {
  return contains(expr, [](const Expr& node) {
    if (const auto* call = node.as<FunctionCall>()) return call->function->volatility == Volatility::Volatile;
    if (const auto* call = node.as<RoutineCall>()) return call->routine->volatility == Volatility::Volatile;
    return node.as<Subquery>() != nullptr;
  });
}

ExprPtr pin_literals(const ExprPtr& expr) {
  return rewrite(expr, [](const ExprPtr& node) -> ExprPtr {
    const auto* constant = node->as<Constant>();
    if (constant == nullptr || constant->literal_offset < 0) return nullptr;
    return make_expr(Constant{constant->value, constant->bytes}, node->type);
  });
}

ExprPtr SharedOperands::share(ExprPtr operand) {
  if (is_cheap(*operand)) return operand;
  ColumnId column = columns_.add(operand->type, "operand");
  definitions_.push_back({column, std::move(operand)});
  return columns_.ref(column);
}

ExprPtr SharedOperands::wrap(ExprPtr body) const {
  for (const Definition& definition : std::views::reverse(definitions_)) {
    Type type = body->type;
    body = make_expr(Let{definition.column}, type, {definition.expr, std::move(body)});
  }
  return body;
}

}  // namespace firn::sql::binding
