#include "sql/optimizer/expressions/terms.hpp"

#include <algorithm>

namespace firn::sql {

Terms terms_of(const ExprPtr& condition) {
  if (!condition || is_true(*condition)) return {};
  if (!condition->as<And>()) return {condition};
  Terms terms;
  for (const ExprPtr& argument : condition->arguments) append(terms, terms_of(argument));
  return terms;
}

ExprPtr condition_of(Terms terms) { return terms.empty() ? nullptr : make_and(std::move(terms)); }

void append(Terms& terms, const Terms& more) { terms.insert(terms.end(), more.begin(), more.end()); }

bool contains(const Terms& terms, const Expr& term) {
  return std::ranges::any_of(terms, [&](const ExprPtr& known) { return equal(*known, term); });
}

void add_distinct(Terms& terms, const ExprPtr& term) {
  if (!contains(terms, *term) || is_volatile(*term)) terms.push_back(term);
}

Terms extract(Terms& terms, const std::function<bool(const ExprPtr&)>& wanted) {
  Terms taken;
  std::erase_if(terms, [&](const ExprPtr& term) {
    if (!wanted(term)) return false;
    taken.push_back(term);
    return true;
  });
  return taken;
}

OperatorPtr with_filter(OperatorPtr input, Terms terms) {
  if (terms.empty()) return input;
  return make_operator(Filter{make_and(std::move(terms))}, std::move(input));
}

OperatorPtr with_map(OperatorPtr input, std::vector<Definition> definitions) {
  if (definitions.empty()) return input;
  return make_operator(Map{std::move(definitions)}, std::move(input));
}

OperatorPtr make_join(Join::Kind kind, OperatorPtr left, OperatorPtr right, Terms terms) {
  return make_operator(Join{.kind = kind, .condition = condition_of(std::move(terms))}, std::move(left),
                       std::move(right));
}

ExprPtr make_null(Type type) { return make_expr(Constant{.value = Value::null()}, type); }

ExprPtr make_not(ExprPtr operand) { return make_expr(Not{}, {TypeId::Bool}, {std::move(operand)}); }

ExprPtr make_is_not_null(ExprPtr operand) {
  return make_not(make_expr(IsNull{}, {TypeId::Bool}, {std::move(operand)}));
}

ExprPtr make_or(std::vector<ExprPtr> operands) {
  if (operands.empty()) return make_bool(false);
  return operands.size() == 1 ? operands.front() : make_expr(Or{}, {TypeId::Bool}, std::move(operands));
}

bool is_true(const Expr& expr) {
  const auto* constant = expr.as<Constant>();
  return constant && !constant->value.is_null && constant->value.datum.low != 0;
}

bool is_false(const Expr& expr) { return expr.as<Constant>() && !is_null(expr) && !is_true(expr); }

bool is_null(const Expr& expr) { return expr.as<Constant>() && expr.as<Constant>()->value.is_null; }

std::optional<int64_t> integer_of(const Expr& expr) {
  if (!expr.as<Constant>() || is_null(expr) || !is_integer(expr.type.id)) return std::nullopt;
  return expr.as<Constant>()->value.datum.low;
}

std::optional<ColumnId> column_of(const Expr& expr) {
  const auto* column = expr.as<ColumnRef>();
  return column ? std::optional(column->id) : std::nullopt;
}

Intrinsic intrinsic_of(const Expr& expr) {
  const Function* function = function_of(expr);
  return function ? function->intrinsic : Intrinsic::None;
}

bool is_equality(const Expr& expr) {
  const auto* compare = expr.as<Compare>();
  return compare && compare->comparison == Comparison::Equal && !compare->nulls_equal;
}

bool is_movable(const Expr& expr) { return !has_subquery(expr) && !is_volatile(expr); }

bool cannot_fail(const Expr& expr) {
  if (!std::ranges::all_of(expr.arguments, [](const ExprPtr& argument) { return cannot_fail(*argument); }))
    return false;
  switch (intrinsic_of(expr)) {
    case Intrinsic::Unpad:
      return true;
    case Intrinsic::Add:
    case Intrinsic::Subtract:
    case Intrinsic::Multiply:
    case Intrinsic::Negate:
      return expr.type.id == TypeId::Numeric;
    default:
      break;
  }
  if (const auto* cast = expr.as<Cast>()) {
    const bool widens = expr.type.id == TypeId::Numeric && is_integer(expr.arguments[0]->type.id);
    return (cast->method == Cast::Method::Relabel || widens) && !expr.type.has_modifier();
  }
  return expr.as<Constant>() || expr.as<Parameter>() || expr.as<ColumnRef>() || expr.as<Compare>() ||
         expr.as<InList>() || expr.as<IsNull>() || expr.as<And>() || expr.as<Or>() || expr.as<Not>() ||
         expr.as<Case>() || expr.as<Coalesce>();
}

bool is_integer(TypeId type) { return type == TypeId::Int2 || type == TypeId::Int4 || type == TypeId::Int8; }

bool equality_is_identity(Type type) {
  using enum TypeId;
  if (type.id == Numeric || type.id == Char) return type.has_modifier();
  return is_integral(physical_of({type.id})) || type.id == Text || type.id == Varchar || type.id == Name ||
         type.id == Bytea || type.id == Uuid;
}

Comparison mirrored(Comparison comparison) {
  using enum Comparison;
  constexpr Comparison mirrors[] = {Equal, NotEqual, Greater, GreaterEqual, Less, LessEqual};
  return mirrors[raw(comparison)];
}

std::optional<ColumnTest> column_test(const Expr& term, const ColumnSet& columns) {
  const auto* compare = term.as<Compare>();
  if (!compare || compare->nulls_equal) return std::nullopt;
  for (size_t side : {0, 1}) {
    const std::optional<ColumnId> column = column_of(*term.arguments[side]);
    const ExprPtr& operand = term.arguments[1 - side];
    if (!column || !columns.contains(*column) || used_columns(*operand).intersects(columns) || !is_movable(*operand))
      continue;
    return ColumnTest{*column, side == 0 ? compare->comparison : mirrored(compare->comparison), operand};
  }
  return std::nullopt;
}

std::optional<ColumnId> list_test(const Expr& term, const ColumnSet& columns) {
  if (!term.as<InList>()) return std::nullopt;
  const std::optional<ColumnId> column = column_of(*term.arguments[0]);
  if (!column || !columns.contains(*column) || !is_movable(term)) return std::nullopt;
  const auto is_operand = [&](const ExprPtr& operand) { return !used_columns(*operand).intersects(columns); };
  return std::ranges::all_of(std::span(term.arguments).subspan(1), is_operand) ? column : std::nullopt;
}

std::optional<Join::Key> join_key(const Expr& term, const ColumnSet& left, const ColumnSet& right) {
  const auto* compare = term.as<Compare>();
  if (!compare || compare->comparison != Comparison::Equal || !is_movable(term)) return std::nullopt;
  const ColumnSet used[] = {used_columns(*term.arguments[0]), used_columns(*term.arguments[1])};
  for (size_t side : {0, 1}) {
    const ColumnSet& first = used[side];
    const ColumnSet& second = used[1 - side];
    if (first.intersects(left) && !first.intersects(right) && second.intersects(right) && !second.intersects(left)) {
      return Join::Key{term.arguments[side], term.arguments[1 - side], compare->nulls_equal};
    }
  }
  return std::nullopt;
}

}  // namespace firn::sql
