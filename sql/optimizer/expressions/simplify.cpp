#include "sql/optimizer/expressions/simplify.hpp"

#include <algorithm>
#include <ranges>

#include "common/types/array.hpp"
#include "common/types/type_info.hpp"
#include "sql/optimizer/expressions/fold.hpp"
#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

ExprPtr simplify_node(const ExprPtr& expr, Environment& environment);

bool is_text(TypeId type) { return type == TypeId::Text || type == TypeId::Varchar; }

// Flattens an AND or OR and drops its neutral operands.
template <class Connective>
ExprPtr connect(const std::vector<ExprPtr>& operands) {
  constexpr bool decisive = std::is_same_v<Connective, Or>;
  std::vector<ExprPtr> kept;
  for (const ExprPtr& operand : operands) {
    if (decisive ? is_true(*operand) : is_false(*operand)) return operand;
    if (operand->as<Connective>()) {
      append(kept, operand->arguments);
    } else if (!operand->as<Constant>() || is_null(*operand)) {
      kept.push_back(operand);
    }
  }
  if (!kept.empty() && std::ranges::all_of(kept, [](auto& operand) { return is_null(*operand); })) return kept[0];
  return decisive ? make_or(std::move(kept)) : make_and(std::move(kept));
}

// x = a OR x IN (b, c) is x IN (a, b, c).
ExprPtr merge_into_list(const ExprPtr& disjunction) {
  constexpr size_t max_compared = 32;
  if (!disjunction->as<Or>()) return disjunction;
  std::vector<ExprPtr> list;
  for (const ExprPtr& arm : disjunction->arguments) {
    if (!is_equality(*arm) && !arm->as<InList>()) return disjunction;
    if (list.empty()) list.push_back(arm->arguments[0]);
    if (!list[0]->as<ColumnRef>() || !equal(*list[0], *arm->arguments[0])) return disjunction;
    for (const ExprPtr& operand : std::span(arm->arguments).subspan(1)) {
      if (!operand->as<Constant>() && !operand->as<Parameter>()) return disjunction;
      if (list.size() > max_compared || !contains(list, *operand)) list.push_back(operand);
    }
  }
  if (list.size() == 2) return make_compare(Comparison::Equal, list[0], list[1]);
  return make_expr(InList{}, disjunction->type, std::move(list));
}

// (a AND b) OR (a AND c) is a AND (b OR c).
ExprPtr simplify_or(const ExprPtr& expr) {
  ExprPtr flat = connect<Or>(expr->arguments);
  if (!flat->as<Or>()) return flat;
  Terms common = terms_of(flat->arguments[0]);
  for (const ExprPtr& arm : flat->arguments) {
    const Terms terms = terms_of(arm);
    std::erase_if(common, [&](const ExprPtr& term) { return !contains(terms, *term) || is_volatile(*term); });
    if (common.empty()) return merge_into_list(flat);
  }
  std::vector<ExprPtr> arms;
  for (const ExprPtr& arm : flat->arguments) {
    Terms terms = terms_of(arm);
    std::erase_if(terms, [&](const ExprPtr& term) { return contains(common, *term); });
    arms.push_back(make_and(std::move(terms)));
  }
  common.push_back(merge_into_list(connect<Or>(arms)));
  return connect<And>(common);
}

ExprPtr simplify_not(const ExprPtr& expr, Environment& environment) {
  const ExprPtr& operand = expr->arguments[0];
  if (operand->as<Not>()) return operand->arguments[0];
  if (const auto* compare = operand->as<Compare>()) {
    using enum Comparison;
    constexpr Comparison opposites[] = {NotEqual, Equal, GreaterEqual, Greater, LessEqual, Less};
    return make_expr(Compare{opposites[raw(compare->comparison)], compare->nulls_equal}, expr->type,
                     operand->arguments);
  }
  if (!operand->as<And>() && !operand->as<Or>()) return expr;
  std::vector<ExprPtr> negated;
  for (const ExprPtr& argument : operand->arguments) negated.push_back(simplify_node(make_not(argument), environment));
  return operand->as<And>() ? connect<Or>(negated) : connect<And>(negated);
}

// Comparisons take mixed integers and mixed strings as they are, and an index needs the bare column.
ExprPtr without_widening(const ExprPtr& expr) {
  if (!expr->as<Cast>() || expr->type.has_modifier()) return expr;
  const ExprPtr& source = expr->arguments[0];
  const bool widens = is_integer(expr->type.id) && is_integer(source->type.id) &&
                      width_bytes(physical_of(expr->type)) >= width_bytes(physical_of(source->type));
  return widens || (is_text(expr->type.id) && is_text(source->type.id)) ? without_widening(source) : expr;
}

// A date compared with a midnight is compared with that day.
ExprPtr compare_as_dates(const ExprPtr& expr) {
  constexpr int64_t day_us = 86'400'000'000;
  const Expr& left = *expr->arguments[0];
  const auto* right = expr->arguments[1]->as<Constant>();
  if (!left.as<Cast>() || left.type.id != TypeId::Timestamp || left.arguments[0]->type.id != TypeId::Date) return expr;
  if (!right || right->value.is_null || right->value.datum.low % day_us != 0) return expr;
  const ExprPtr day = make_constant({TypeId::Date}, {{right->value.datum.low / day_us}});
  return make_expr(expr->node, expr->type, {left.arguments[0], day});
}

ExprPtr simplify_compare(const ExprPtr& expr, const Compare& compare) {
  for (size_t side : {0, 1}) {
    const ExprPtr& other = expr->arguments[1 - side];
    if (!is_null(*expr->arguments[side]) || !is_movable(*other)) continue;
    if (!compare.nulls_equal) return make_null(expr->type);
    return compare.comparison == Comparison::Equal ? make_expr(IsNull{}, expr->type, {other}) : make_is_not_null(other);
  }
  return compare_as_dates(rewrite_arguments(expr, without_widening));
}

ExprPtr simplify_list(const ExprPtr& expr) {
  const ExprPtr list = rewrite_arguments(expr, without_widening);
  return list->arguments.size() == 2 ? make_compare(Comparison::Equal, list->arguments[0], list->arguments[1]) : list;
}

// x = ANY of a constant array is an IN list.
ExprPtr simplify_compare_array(const ExprPtr& expr, const CompareArray& compare) {
  const auto* array = expr->arguments[1]->as<Constant>();
  if (compare.all || compare.comparison != Comparison::Equal || !array || array->value.is_null) return expr;
  const Type element{type_info(expr->arguments[1]->type.id).element};
  std::vector<ExprPtr> list{expr->arguments[0]};
  for (uint32_t i = 0; i < array_size(array->value.datum); ++i) {
    list.push_back(make_constant(element, array_element(array->value.datum, i)));
  }
  return list.size() == 1 ? expr : simplify_list(make_expr(InList{}, expr->type, std::move(list)));
}

ExprPtr simplify_case(const ExprPtr& expr) {
  std::vector<ExprPtr> kept;
  size_t i = 0;
  for (; i + 1 < expr->arguments.size() && !is_true(*expr->arguments[i]); i += 2) {
    if (!expr->arguments[i]->as<Constant>()) append(kept, {expr->arguments[i], expr->arguments[i + 1]});
  }
  kept.push_back(expr->arguments[std::min(i + 1, expr->arguments.size() - 1)]);
  if (kept.size() == 1 && kept[0]->type.id == expr->type.id) return kept[0];
  return kept.size() == 1 || kept.size() == expr->arguments.size() ? expr
                                                                   : make_expr(Case{}, expr->type, std::move(kept));
}

ExprPtr simplify_coalesce(const ExprPtr& expr) {
  std::vector<ExprPtr> kept;
  for (const ExprPtr& argument : expr->arguments) {
    if (is_null(*argument)) continue;
    kept.push_back(argument);
    if (argument->as<Constant>()) break;
  }
  if (kept.empty()) return make_null(expr->type);
  if (kept.size() == 1 && kept[0]->type.id == expr->type.id) return kept[0];
  return make_expr(Coalesce{}, expr->type, std::move(kept));
}

bool is_cheap(const Expr& expr) {
  if (expr.as<Cast>()) return is_cheap(*expr.arguments[0]);
  return expr.as<Constant>() || expr.as<Parameter>() || expr.as<ColumnRef>();
}

ExprPtr simplify_let(const ExprPtr& expr, const Let& let, Environment& environment) {
  if (!is_cheap(*expr->arguments[0])) return expr;
  const ExprPtr body = inline_definitions(expr->arguments[1], {{let.column, expr->arguments[0]}});
  return body ? simplify(body, environment) : expr;
}

// Its arguments are simplified already.
ExprPtr simplify_node(const ExprPtr& expr, Environment& environment) {
  if (ExprPtr folded = fold_constant(expr, environment); folded != expr) return folded;
  if (expr->as<And>()) return connect<And>(expr->arguments);
  if (expr->as<Or>()) return simplify_or(expr);
  if (expr->as<Not>()) return simplify_not(expr, environment);
  if (expr->as<InList>()) return simplify_list(expr);
  if (expr->as<Case>()) return simplify_case(expr);
  if (expr->as<Coalesce>()) return simplify_coalesce(expr);
  if (const auto* compare = expr->as<Compare>()) return simplify_compare(expr, *compare);
  if (const auto* compare = expr->as<CompareArray>()) return simplify_compare_array(expr, *compare);
  if (const auto* let = expr->as<Let>()) return simplify_let(expr, *let, environment);
  return expr;
}

// Shared nodes count each time, as code is generated for each.
bool fits_in(const Expr& expr, int& node_budget) {
  return --node_budget >= 0 && std::ranges::all_of(expr.arguments, [&](auto& e) { return fits_in(*e, node_budget); });
}

bool used_by_subquery(const Expr& expr, ColumnId column) {
  if (expr.as<Subquery>()) return used_columns(expr).contains(column);
  return std::ranges::any_of(expr.arguments, [&](auto& argument) { return used_by_subquery(*argument, column); });
}

}  // namespace

ExprPtr simplify(const ExprPtr& expr, Environment& environment) {
  if (expr->as<ColumnRef>() || expr->as<Constant>() || expr->as<Parameter>()) return expr;
  const auto recurse = [&](const ExprPtr& argument) { return simplify(argument, environment); };
  return simplify_node(rewrite_arguments(expr, recurse), environment);
}

void simplify(Operator& tree, Environment& environment) {
  rewrite_exprs(tree, [&](const ExprPtr& expr) { return simplify(expr, environment); });
  for (const OperatorPtr& input : tree.inputs) simplify(*input, environment);
}

ExprPtr inline_definitions(ExprPtr expr, const std::vector<Definition>& definitions) {
  // Nested views that each use a column twice would otherwise double the expression at every level.
  constexpr int max_nodes = 500;
  ColumnSet used = used_columns(*expr);
  for (const auto& [column, value] : definitions | std::views::reverse) {
    if (!used.contains(column)) continue;
    if (const std::optional<ColumnId> alias = column_of(*value)) {
      expr = rename(expr, {{column, *alias}});
    } else {
      if (!is_movable(*value) || used_by_subquery(*expr, column)) return nullptr;
      expr = substitute(expr, {{column, value}});
      if (int budget = max_nodes; !fits_in(*expr, budget)) return nullptr;
    }
    used |= used_columns(*value);
  }
  return expr;
}

}  // namespace firn::sql
