#include "sql/plan/traverse.hpp"

#include <algorithm>

#include "sql/plan/fields.hpp"

namespace firn::sql {
namespace {

void add_used_columns(const Expr& expr, ColumnSet& used) {
  if (const auto* column = expr.as<ColumnRef>()) return used.add(column->id);
  if (const auto* let = expr.as<Let>()) {
    add_used_columns(*expr.arguments[0], used);
    used |= used_columns(*expr.arguments[1]) - ColumnSet{let->column};
    return;
  }
  if (const auto* subquery = expr.as<Subquery>()) {
    used |= free_columns(*subquery->plan);
    if (subquery->result) used |= used_columns(*subquery->result) - output_columns(*subquery->plan);
  }
  for (const ExprPtr& argument : expr.arguments) add_used_columns(*argument, used);
}

void add_defined_columns(const Operator& op, ColumnSet& columns) {
  visit_fields(op, {.define = [&](ColumnId id) { columns.add(id); }});
}

void add_output_columns(const Operator& op, ColumnSet& columns) {
  add_defined_columns(op, columns);
  if (const auto* aggregate = op.as<Aggregate>()) {
    columns.add(aggregate->keys);
    columns.add(aggregate->carried);
  } else if (const auto* join = op.as<Join>()) {
    using enum Join::Kind;
    add_output_columns(*op.inputs[0], columns);
    if (join->kind != Semi && join->kind != Anti && join->kind != Mark) add_output_columns(*op.inputs[1], columns);
  } else if (!op.inputs.empty() && !op.as<UnionAll>() && !op.as<RecursiveUnion>()) {
    add_output_columns(*op.inputs.back(), columns);
  }
}

void add_used_and_defined(const Operator& op, ColumnSet& used, ColumnSet& defined) {
  used |= used_columns(op);
  add_defined_columns(op, defined);
  for (const OperatorPtr& input : op.inputs) add_used_and_defined(*input, used, defined);
}

bool is_volatile_source(const FunctionScan& scan) {
  if (const auto* function = std::get_if<const Function*>(&scan.source)) {
    return (*function)->volatility == Volatility::Volatile;
  }
  const auto* routine = std::get_if<RoutineRef>(&scan.source);
  return routine && (*routine)->volatility == Volatility::Volatile;
}

}  // namespace

ColumnSet used_columns(const Expr& expr) {
  ColumnSet used;
  add_used_columns(expr, used);
  return used;
}

ColumnSet used_columns(const Operator& op) {
  ColumnSet used;
  visit_fields(op, {.expr = [&](const ExprPtr& expr) { add_used_columns(*expr, used); },
                    .use = [&](ColumnId id) { used.add(id); }});
  return used;
}

ColumnSet output_columns(const Operator& op) {
  ColumnSet columns;
  add_output_columns(op, columns);
  return columns;
}

ColumnSet free_columns(const Operator& op) {
  ColumnSet used;
  ColumnSet defined;
  add_used_and_defined(op, used, defined);
  return used - defined;
}

void for_each_expr(const Operator& op, const std::function<void(const ExprPtr&)>& visit) {
  visit_fields(op, {.expr = [&](const ExprPtr& expr) { visit(expr); }});
}

void for_each_operator(const Operator& op, const std::function<void(const Operator&)>& visit) {
  visit(op);
  for_each_expr(op, [&](const ExprPtr& root) {
    for_each_node(*root, [&](const Expr& expr) {
      if (const auto* subquery = expr.as<Subquery>()) for_each_operator(*subquery->plan, visit);
    });
  });
  for (const OperatorPtr& input : op.inputs) for_each_operator(*input, visit);
}

void for_each_node(const Expr& expr, const std::function<void(const Expr&)>& visit) {
  visit(expr);
  if (const auto* subquery = expr.as<Subquery>(); subquery && subquery->result) for_each_node(*subquery->result, visit);
  for (const ExprPtr& argument : expr.arguments) for_each_node(*argument, visit);
}

bool has_subquery(const Expr& expr) {
  return expr.as<Subquery>() || std::ranges::any_of(expr.arguments, [](auto& e) { return has_subquery(*e); });
}

bool is_volatile(const Expr& expr) {
  if (const Function* function = function_of(expr); function && function->volatility == Volatility::Volatile)
    return true;
  if (const auto* call = expr.as<RoutineCall>(); call && call->routine->volatility == Volatility::Volatile) return true;
  if (const auto* subquery = expr.as<Subquery>()) {
    return is_volatile(*subquery->plan) || (subquery->result && is_volatile(*subquery->result));
  }
  return std::ranges::any_of(expr.arguments, [](auto& e) { return is_volatile(*e); });
}

bool is_volatile(const Operator& op) {
  if (modification_of(op) || op.as<LockRows>()) return true;
  if (const auto* scan = op.as<FunctionScan>(); scan && is_volatile_source(*scan)) return true;
  bool found = false;
  for_each_expr(op, [&](const ExprPtr& expr) { found = found || is_volatile(*expr); });
  return found || std::ranges::any_of(op.inputs, [](auto& input) { return is_volatile(*input); });
}

const Modification* modification_of(const Operator& op) {
  if (const auto* insert = op.as<Insert>()) return insert;
  if (const auto* update = op.as<Update>()) return update;
  return op.as<Delete>();
}

const FunctionScan::CachedRows* cached_rows_of(const Operator& op) {
  const auto* scan = op.as<FunctionScan>();
  return scan ? std::get_if<FunctionScan::CachedRows>(&scan->source) : nullptr;
}

const Function* function_of(const Expr& expr) {
  if (const auto* call = expr.as<FunctionCall>()) return call->function;
  const auto* cast = expr.as<Cast>();
  return cast ? cast->function : nullptr;
}

}  // namespace firn::sql
