#include "sql/binder/types/coercion.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/trace.hpp"
#include "sql/binder/types/domains.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/catalog/defined_types.hpp"

namespace firn::sql::binding {
namespace {

constexpr char string_category = 'S';

bool allows(Coercion coercion, CastRule::Context context) {
  switch (context) {
    case CastRule::Context::Implicit:
      return true;
    case CastRule::Context::Assignment:
      return coercion >= Coercion::Assignment;
    case CastRule::Context::Explicit:
      return coercion == Coercion::Explicit;
  }
  return false;
}

// As in pg_cast, a second parameter is for the modifier of the result.
bool takes_modifier(const Cast& cast) { return cast.function != nullptr && cast.function->parameters.size() == 2; }

std::optional<Cast> find_regular_path(TypeId from, TypeId to, Coercion coercion) {
  if (from == to || (is_composite(from) && to == TypeId::Record)) return Cast{};
  if (from == TypeId::Record && is_composite(to)) return Cast{Cast::Method::ViaText};
  if (const CastRule* rule = find_cast(from, to)) {
    if (!allows(coercion, rule->context)) return std::nullopt;
    return Cast{rule->function ? Cast::Method::Function : Cast::Method::Relabel, rule->function};
  }
  if (element_of(from) != TypeId::Invalid && element_of(to) != TypeId::Invalid) {
    std::optional<Cast> path = find_regular_path(element_of(from), element_of(to), coercion);
    if (path && takes_modifier(*path)) return std::nullopt;
    if (path) path->per_element = true;
    return path;
  }
  if ((coercion >= Coercion::Assignment && category_of(to) == string_category) ||
      (coercion == Coercion::Explicit && category_of(from) == string_category)) {
    return Cast{Cast::Method::ViaText};
  }
  return std::nullopt;
}

std::optional<Cast> find_path(TypeId from, TypeId to, Coercion coercion) {
  std::optional<Cast> path = find_regular_path(from, to, coercion);
  if (!path && (coercion == Coercion::Procedural || from == TypeId::Unknown)) return Cast{Cast::Method::ViaText};
  return path;
}

// A parameter keeps the first type that a context gives it.
ExprPtr type_parameter(State& state, const ExprPtr& expr, TypeId wanted, Coercion coercion) {
  uint32_t index = expr->as<Parameter>()->index;
  Type& type = state.parameters[index];
  if (type.id == TypeId::Unknown) type = {wanted};
  if (!can_coerce(type.id, wanted, coercion)) {
    throw SqlError(SqlState::AmbiguousParameter, "inconsistent types deduced for parameter ${}", index + 1)
        .detail("{} versus {}", name_of(type.id), name_of(wanted));
  }
  state.untyped_parameters.erase(expr);
  return make_expr(Parameter{index}, type);
}

ExprPtr apply_cast(State& state, ExprPtr expr, Type type, Coercion coercion) {
  // Only an explicit cast drops a modifier or a domain, which clients and CREATE TABLE AS can see.
  const bool fits = expr->type.id == type.id && (!type.has_modifier() || expr->type.modifier == type.modifier);
  if (expr->type == type || (fits && coercion != Coercion::Explicit)) return expr;
  if (ExprPtr row = is_composite(type.id) ? cast_constructor(state, *expr, type.id, coercion) : nullptr) return row;
  std::optional<Cast> path = find_path(expr->type.id, type.id, coercion);
  if (!path) return nullptr;
  if (takes_modifier(*path))
    return make_expr(FunctionCall{path->function}, type, {std::move(expr), make_integer(TypeId::Int4, type.modifier)});
  path->is_explicit = coercion == Coercion::Explicit;
  expr = make_expr(*path, type, {std::move(expr)});
  return path->method == Cast::Method::ViaText ? enforce_field_domains(state, std::move(expr)) : expr;
}

ExprPtr convert(State& state, ExprPtr expr, Type type, Coercion coercion) {
  if (type.id == TypeId::Unknown) return expr;
  if (type.domain != TypeId::Invalid) {
    if (expr->type == type) return expr;
    expr = convert(state, std::move(expr), type.without_domain(), coercion);
    return expr ? enforce_domain(state, std::move(expr), type) : nullptr;
  }
  if (is_untyped(expr) && expr->as<Parameter>() && state.origin.allows_parameters) {
    expr = enforce_field_domains(state, type_parameter(state, expr, type.id, coercion));
  } else if (ExprPtr constant = convert_literal(state, *expr, type)) {
    const bool has_value = !constant->as<Constant>()->value.is_null;
    expr = has_value ? enforce_field_domains(state, std::move(constant)) : std::move(constant);
  }
  return apply_cast(state, std::move(expr), type, coercion);
}

}  // namespace

char category_of(TypeId type) { return type == TypeId::Invalid ? 'P' : type_info(type).category; }

bool is_preferred(TypeId type) {
  const TypeInfo* info = find_type(type);
  return info != nullptr && info->preferred;
}

TypeId element_of(TypeId type) { return type == TypeId::Invalid ? type : type_info(type).element; }

TypeId array_of(TypeId element) {
  TypeId array = type_info(element).array;
  if (array == TypeId::Invalid) {
    throw SqlError(SqlState::UndefinedObject, "could not find array type for data type {}", name_of(element));
  }
  return array;
}

Type array_of(Type element) {
  if (std::optional<Type> array = array_type_of(element)) return *array;
  throw SqlError(SqlState::UndefinedObject, "could not find array type for data type {}", name_of(element.id));
}

std::string name_of(const State& state, Type type) {
  const CatalogTypes types(state.context.catalog, state.origin.search_path);
  return type_name({type.declared_id()}, &types);
}

std::string name_of(TypeId type) { return std::string(type_info(type).sql_name); }

bool can_coerce(TypeId from, TypeId to, Coercion coercion) { return find_path(from, to, coercion).has_value(); }

ExprPtr try_coerce(State& state, ExprPtr expr, Type type, Coercion coercion) {
  if (state.trace == nullptr) return convert(state, std::move(expr), type, coercion);
  ExprPtr result = convert(state, expr, type, coercion);
  if (result) state.trace->coercions.emplace(std::move(expr), result);
  return result;
}

ExprPtr coerce(State& state, ExprPtr expr, Type type, Coercion coercion) {
  Type from = expr->type;
  if (ExprPtr result = try_coerce(state, std::move(expr), type, coercion)) return result;
  throw SqlError(SqlState::CannotCoerce, "cannot cast type {} to {}", name_of(state, from), name_of(state, type));
}

ExprPtr coerce_argument(State& state, ExprPtr expr, Type type, std::string_view construct, int32_t location) {
  if (ExprPtr result = try_coerce(state, expr, type, Coercion::Assignment)) return result;
  throw SqlError(SqlState::DatatypeMismatch, "argument of {} must be type {}, not type {}", construct, name_of(type.id),
                 name_of(expr->type.id))
      .at(location);
}

ExprPtr coerce_to_column(State& state, ExprPtr expr, const ColumnDef& column, int32_t location) {
  if (ExprPtr result = try_coerce(state, expr, column.type, Coercion::Assignment)) return result;
  throw SqlError(SqlState::DatatypeMismatch, "column \"{}\" is of type {} but expression is of type {}", column.name,
                 name_of(state, column.type), name_of(state, expr->type))
      .hint("You will need to rewrite or cast the expression.")
      .at(location);
}

ExprPtr settle(State& state, ExprPtr expr) {
  return is_untyped(expr) ? coerce(state, std::move(expr), text_type, Coercion::Assignment) : expr;
}

std::optional<TypeId> find_common_type(std::span<const TypeId> types) {
  TypeId common = TypeId::Unknown;
  for (TypeId type : types) {
    if (type == TypeId::Unknown || type == common) continue;
    if (common != TypeId::Unknown && category_of(type) != category_of(common)) return std::nullopt;
    if (common == TypeId::Unknown || (!is_preferred(common) && can_coerce(common, type, Coercion::Implicit) &&
                                      !can_coerce(type, common, Coercion::Implicit))) {
      common = type;
    }
  }
  return common == TypeId::Unknown ? TypeId::Text : common;
}

Type unify(State& state, std::span<ExprPtr> exprs, std::string_view construct) {
  std::vector<TypeId> types;
  for (const ExprPtr& expr : exprs) {
    if (!is_untyped(expr)) types.push_back(expr->type.id);
  }
  std::optional<TypeId> common = find_common_type(types);
  if (!common) {
    TypeId other =
        *std::ranges::find_if(types, [&](TypeId type) { return category_of(type) != category_of(types[0]); });
    throw SqlError(SqlState::DatatypeMismatch, "{} types {} and {} cannot be matched", construct, name_of(types[0]),
                   name_of(other));
  }
  Type result = exprs.empty() || exprs[0]->type.id != *common ? Type{*common} : exprs[0]->type;
  for (ExprPtr& expr : exprs) {
    if (expr->type != result)
      result = expr->type.without_domain() == result.without_domain() ? result.without_domain() : Type{result.id};
    if (!can_coerce(expr->type.id, result.id, Coercion::Implicit)) {
      throw SqlError(SqlState::CannotCoerce, "{} could not convert type {} to {}", construct, name_of(expr->type.id),
                     name_of(result.id));
    }
    expr = coerce(state, expr, {result.id});
  }
  return result;
}

}  // namespace firn::sql::binding
