#include "engine/reuse/plans/scales.hpp"

#include <algorithm>

#include "common/types/numeric/numeric.hpp"
#include "sql/optimizer/expressions/terms.hpp"

namespace firn::engine::reuse {
namespace {

const sql::Expr* definition_in(const sql::Operator& tree, sql::ColumnId column) {
  if (const auto* map = tree.as<sql::Map>()) {
    const auto found = std::ranges::find(map->definitions, column, &sql::Definition::column);
    if (found != map->definitions.end()) return found->expr.get();
  }
  for (const sql::OperatorPtr& input : tree.inputs) {
    if (const sql::Expr* found = definition_in(*input, column)) return found;
  }
  return nullptr;
}

std::optional<int32_t> scale_of_choice(const sql::Expr& expr, const sql::Operator& input) {
  std::optional<int32_t> common;
  for (size_t i = 0; i < expr.arguments.size(); ++i) {
    const bool is_condition = expr.as<sql::Case>() != nullptr && i % 2 == 0 && i + 1 < expr.arguments.size();
    if (is_condition || sql::is_null(*expr.arguments[i])) continue;
    const std::optional<int32_t> scale = fixed_scale(*expr.arguments[i], input);
    if (!scale || scale != common.value_or(*scale)) return std::nullopt;
    common = scale;
  }
  return common;
}

std::optional<int32_t> scale_of_arithmetic(const sql::Expr& expr, const sql::Operator& input) {
  using enum sql::Intrinsic;
  const sql::Intrinsic kind = sql::intrinsic_of(expr);
  if (kind != Add && kind != Subtract && kind != Multiply && kind != Negate) return std::nullopt;
  int32_t total = 0;
  for (const sql::ExprPtr& argument : expr.arguments) {
    const std::optional<int32_t> scale = fixed_scale(*argument, input);
    if (!scale) return std::nullopt;
    total = kind == Multiply ? total + *scale : std::max(total, *scale);
  }
  return total <= Numeric::max_result_scale ? std::optional(total) : std::nullopt;
}

}  // namespace

std::optional<int32_t> fixed_scale(const sql::Expr& expr, const sql::Operator& input) {
  if (sql::is_integer(expr.type.id)) return 0;
  if (expr.type.id != TypeId::Numeric) return std::nullopt;
  if (expr.type.has_modifier()) return std::max(0, expr.type.scale());
  if (const auto* constant = expr.as<sql::Constant>())
    return constant->value.is_null ? 0 : Numeric(constant->value.datum).scale();
  if (const auto* column = expr.as<sql::ColumnRef>()) {
    const sql::Expr* definition = definition_in(input, column->id);
    return definition != nullptr ? fixed_scale(*definition, input) : std::nullopt;
  }
  if (expr.as<sql::Cast>() != nullptr) return fixed_scale(*expr.arguments.front(), input);
  if (expr.as<sql::Case>() != nullptr || expr.as<sql::Coalesce>() != nullptr) return scale_of_choice(expr, input);
  return scale_of_arithmetic(expr, input);
}

}  // namespace firn::engine::reuse
