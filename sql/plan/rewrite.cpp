#include "sql/plan/rewrite.hpp"

#include "sql/plan/fields.hpp"

namespace firn::sql {
namespace {

void add_new_names(const Operator& tree, ColumnTable& columns, Renaming& renaming) {
  visit_fields(tree, {.define = [&](ColumnId id) { renaming[id] = columns.add(columns.type(id), columns.name(id)); }});
  for (const OperatorPtr& input : tree.inputs) add_new_names(*input, columns, renaming);
}

}  // namespace

ExprPtr rewrite_arguments(const ExprPtr& expr, const ExprRewrite& rewrite) {
  std::vector<ExprPtr> arguments;
  for (size_t i = 0; i < expr->arguments.size(); ++i) {
    ExprPtr argument = rewrite(expr->arguments[i]);
    if (argument == expr->arguments[i]) continue;
    if (arguments.empty()) arguments = expr->arguments;
    arguments[i] = std::move(argument);
  }
  return arguments.empty() ? expr : make_expr(expr->node, expr->type, std::move(arguments));
}

void rewrite_exprs(Operator& op, const ExprRewrite& rewrite) {
  visit_fields(op, {.expr = [&](ExprPtr& expr) { expr = rewrite(expr); }});
}

ExprPtr rewrite_nodes(const ExprPtr& expr, const ExprRewrite& rewrite) {
  if (const auto* subquery = expr->as<Subquery>()) {
    OperatorPtr plan = copy_plan(*subquery->plan);
    rewrite_nodes(*plan, rewrite);
    ExprPtr result = subquery->result ? rewrite_nodes(subquery->result, rewrite) : nullptr;
    return rewrite(with_plan(*expr, std::move(plan), std::move(result)));
  }
  return rewrite(rewrite_arguments(expr, [&](const ExprPtr& argument) { return rewrite_nodes(argument, rewrite); }));
}

void rewrite_nodes(Operator& tree, const ExprRewrite& rewrite) {
  rewrite_exprs(tree, [&](const ExprPtr& expr) { return rewrite_nodes(expr, rewrite); });
  for (const OperatorPtr& input : tree.inputs) rewrite_nodes(*input, rewrite);
}

ExprPtr with_plan(const Expr& original, OperatorPtr plan, ExprPtr result) {
  const Subquery& subquery = *original.as<Subquery>();
  return make_expr(Subquery{subquery.kind, std::move(plan), std::move(result), subquery.estimated_cost}, original.type);
}

ExprPtr substitute(const ExprPtr& expr, const Substitution& substitution) {
  if (const auto* column = expr->as<ColumnRef>()) {
    const auto found = substitution.find(column->id);
    return found == substitution.end() ? expr : found->second;
  }
  return rewrite_arguments(expr, [&](const ExprPtr& argument) { return substitute(argument, substitution); });
}

ExprPtr rename(const ExprPtr& expr, const Renaming& renaming) {
  if (const auto* column = expr->as<ColumnRef>()) {
    const auto found = renaming.find(column->id);
    return found == renaming.end() ? expr : make_column(found->second, expr->type);
  }
  if (const auto* subquery = expr->as<Subquery>()) {
    OperatorPtr plan = copy_plan(*subquery->plan);
    rename(*plan, renaming);
    return with_plan(*expr, std::move(plan), subquery->result ? rename(subquery->result, renaming) : nullptr);
  }
  return rewrite_arguments(expr, [&](const ExprPtr& argument) { return rename(argument, renaming); });
}

void rename(Operator& tree, const Renaming& renaming) {
  const auto column = [&](ColumnId& id) {
    if (const auto found = renaming.find(id); found != renaming.end()) id = found->second;
  };
  visit_fields(tree, {.expr = [&](ExprPtr& expr) { expr = rename(expr, renaming); }, .use = column, .define = column});
  for (const OperatorPtr& input : tree.inputs) rename(*input, renaming);
}

Renaming renew_columns(Operator& tree, ColumnTable& columns) {
  Renaming renaming;
  add_new_names(tree, columns, renaming);
  rename(tree, renaming);
  return renaming;
}

SpoolId new_spool_id(ColumnTable& columns) {
  // The binder counts from 0. Column ids are unique, so one that is set aside makes a unique id above all of those.
  constexpr uint32_t first_id = 1'000'000;
  return static_cast<SpoolId>(first_id + raw(columns.add({TypeId::Bool}, "")));
}

OperatorPtr copy_plan(const Operator& tree) {
  OperatorPtr copy = make_operator(tree.node);
  copy->estimated_rows = tree.estimated_rows;
  for (const OperatorPtr& input : tree.inputs) copy->inputs.push_back(copy_plan(*input));
  return copy;
}

}  // namespace firn::sql
