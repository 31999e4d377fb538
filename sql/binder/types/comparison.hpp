// The six comparisons exist for every ordered type, so they are resolved by rule and not among overloads.
#pragma once

#include <optional>
#include <utility>

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

std::optional<Comparison> comparison_of(std::string_view symbol);
// The types to which the operands are coerced; they relate as Compare demands. Throws 42883.
std::pair<TypeId, TypeId> comparison_types(Comparison comparison, TypeId left, TypeId right);
ExprPtr compare(State& state, Compare how, ExprPtr left, ExprPtr right);
// A comparison or any other binary operator.
ExprPtr apply_operator(State& state, std::string_view symbol, ExprPtr left, ExprPtr right);

// Each throws 42883 for a type without an order.
void require_ordering(Type type, int32_t location = -1);
void require_equality(Type type, int32_t location = -1);

}  // namespace firn::sql::binding
