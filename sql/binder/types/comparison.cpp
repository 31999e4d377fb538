#include "sql/binder/types/comparison.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"

namespace firn::sql::binding {
namespace {

// In the order of Comparison.
constexpr std::string_view symbols[] = {"=", "<>", "<", "<=", ">", ">="};

// The members of a family compare with each other as they are.
enum class Family : uint8_t { None, Integer, Float, Text };

Family family_of(TypeId type) {
  switch (type) {
    case TypeId::Int2:
    case TypeId::Int4:
    case TypeId::Int8:
      return Family::Integer;
    case TypeId::Float4:
    case TypeId::Float8:
      return Family::Float;
    case TypeId::Text:
    case TypeId::Varchar:
    case TypeId::Name:
      return Family::Text;
    default:
      return Family::None;
  }
}

// The type that a value takes on to be compared with one of type `other`, if it is the one that gives way.
std::optional<TypeId> adapt(TypeId type, TypeId other) {
  if (element_of(type) != TypeId::Invalid) return std::nullopt;
  if (type == TypeId::Char || type == TypeId::InternalChar) {
    if (type == TypeId::Char && other == TypeId::Varchar) return std::nullopt;
    return family_of(other) == Family::Text || other == TypeId::Char ? std::optional(TypeId::Text) : std::nullopt;
  }
  if (!can_coerce(type, other, Coercion::Implicit) || (type == TypeId::Text && other == TypeId::Char)) {
    return std::nullopt;
  }
  return family_of(other) == Family::Float ? TypeId::Float8 : other;
}

std::optional<std::pair<TypeId, TypeId>> find_types(TypeId left, TypeId right) {
  if (left == TypeId::Unknown) left = right == TypeId::Unknown ? TypeId::Text : right;
  if (right == TypeId::Unknown) right = left;
  if (left == right) return type_info(left).ordered ? std::optional(std::pair(left, right)) : std::nullopt;
  if (is_row_type(left) && is_row_type(right)) {
    const TypeId common = left == TypeId::Record ? right : right == TypeId::Record ? left : TypeId::Record;
    return std::pair(common, common);
  }
  if (family_of(left) != Family::None && family_of(left) == family_of(right)) return std::pair(left, right);
  if (std::optional<TypeId> adapted = adapt(left, right)) return find_types(*adapted, right);
  if (std::optional<TypeId> adapted = adapt(right, left)) return find_types(left, *adapted);
  return std::nullopt;
}

void require_order(Type type, std::string_view kind, int32_t location) {
  if (type_info(type.id).ordered) return;
  throw SqlError(SqlState::UndefinedFunction, "could not identify an {} operator for type {}", kind, name_of(type.id))
      .at(location);
}

}  // namespace

std::optional<Comparison> comparison_of(std::string_view symbol) {
  const std::string_view* found = std::ranges::find(symbols, symbol);
  return found == std::end(symbols) ? std::nullopt : std::optional(static_cast<Comparison>(found - symbols));
}

std::pair<TypeId, TypeId> comparison_types(Comparison comparison, TypeId left, TypeId right) {
  if (auto types = find_types(left, right)) return *types;
  throw undefined_call({.name = {.name = std::string(symbols[raw(comparison)])},
                        .arguments = {make_expr(Constant{}, {left}), make_expr(Constant{}, {right})},
                        .syntax = CallSite::Syntax::Operator});
}

ExprPtr compare(State& state, Compare how, ExprPtr left, ExprPtr right) {
  auto [left_type, right_type] = comparison_types(how.comparison, left->type.id, right->type.id);
  return make_expr(how, boolean_type,
                   {coerce(state, std::move(left), {left_type}), coerce(state, std::move(right), {right_type})});
}

ExprPtr apply_operator(State& state, std::string_view symbol, ExprPtr left, ExprPtr right) {
  if (std::optional<Comparison> comparison = comparison_of(symbol)) {
    return compare(state, {*comparison}, std::move(left), std::move(right));
  }
  return resolve_call(state, {.name = {.name = std::string(symbol)},
                              .arguments = {std::move(left), std::move(right)},
                              .syntax = CallSite::Syntax::Operator})
      .call();
}

void require_ordering(Type type, int32_t location) { require_order(type, "ordering", location); }

void require_equality(Type type, int32_t location) { require_order(type, "equality", location); }

}  // namespace firn::sql::binding
