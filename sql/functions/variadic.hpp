// Calls that pass a function's last arguments as one array: concat(VARIADIC a).
#pragma once

#include "sql/functions/registry.hpp"

namespace firn::sql {

// What follows a function's name in that of its twin for such calls.
inline constexpr std::string_view variadic_suffix = " VARIADIC";

enum class NullArray : uint8_t { GivesNull, IsEmpty };

// The arguments with the elements of the last in its place. Nothing if the result is NULL.
std::optional<std::vector<Argument>> spread_last(const Function& function, std::span<const Argument> arguments,
                                                 NullArray null_array);
void add_variadic_twin(Registry& registry, Function function, Value (*twin)(const Call&));

// Adds a variadic scalar function and its twin.
template <auto body, NullArray null_array = NullArray::GivesNull>
void add_variadic(Registry& registry, std::string_view name) {
  static const auto* const function = new Function(adapter::describe<body>(body));
  Function named = *function;
  named.name = name;
  add_variadic_twin(registry, named, [](const Call& call) {
    const auto arguments = spread_last(*function, call.arguments, null_array);
    return arguments ? function->scalar({call.arena, call.environment, *arguments}) : Value::null();
  });
}

}  // namespace firn::sql
