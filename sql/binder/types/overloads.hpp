// Chooses among overloads by the types of the arguments, as sections 10.2 and 10.3 of PostgreSQL's manual describe.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sql/catalog/objects.hpp"

namespace firn::sql::binding {

// One overload, laid out for one call.
struct Candidate {
  const Function* function = nullptr;
  RoutineRef routine;
  std::vector<TypeId> parameters;  // One for each argument.
  std::vector<size_t> slots;       // The parameter that each argument is for.
};

// Leaves one candidate, none if no overload fits, or several if the call is ambiguous.
void choose_overload(std::vector<Candidate>& candidates, std::span<const TypeId> arguments, bool is_operator);

// The type that `anyelement` stands for, with `anyarray` as its array: the arguments' common type. Unknown if they
// leave it open, and nothing if they have none.
std::optional<TypeId> polymorphic_element(std::span<const TypeId> parameters, std::span<const TypeId> arguments);

}  // namespace firn::sql::binding
