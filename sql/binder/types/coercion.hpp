// PostgreSQL's rules for converting between types (chapter 10 of its manual), driven by TypeInfo and find_cast().
#pragma once

#include <optional>
#include <span>

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

inline bool is_untyped(const ExprPtr& expr) { return expr->type.id == TypeId::Unknown; }
// Both also take the pseudo-types of signatures.
char category_of(TypeId type);
bool is_preferred(TypeId type);
// Invalid if the type is no array.
TypeId element_of(TypeId type);
// Throws 42704 if there is no such type.
TypeId array_of(TypeId element);
Type array_of(Type element);
// Without the state, a user's type is named by its kind.
std::string name_of(const State& state, Type type);
std::string name_of(TypeId type);

bool can_coerce(TypeId from, TypeId to, Coercion coercion);
// Null if there is no such cast. An untyped literal is parsed here, and an untyped parameter gets the type.
ExprPtr try_coerce(State& state, ExprPtr expr, Type type, Coercion coercion);
// Throws 42846 instead.
ExprPtr coerce(State& state, ExprPtr expr, Type type, Coercion coercion = Coercion::Implicit);
// Throws 42804 for "argument of `construct`".
ExprPtr coerce_argument(State& state, ExprPtr expr, Type type, std::string_view construct, int32_t location);
ExprPtr coerce_to_column(State& state, ExprPtr expr, const ColumnDef& column, int32_t location = -1);
// Makes an untyped expression text.
ExprPtr settle(State& state, ExprPtr expr);

// The type for UNION, CASE and their like. It is text if all are Unknown, and nothing if the categories differ.
std::optional<TypeId> find_common_type(std::span<const TypeId> types);
// Coerces all to their common type, which has a modifier only if they share it.
Type unify(State& state, std::span<ExprPtr> exprs, std::string_view construct);

}  // namespace firn::sql::binding
