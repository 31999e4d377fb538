#include "sql/functions/variadic.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"

namespace firn::sql {

std::optional<std::vector<Argument>> spread_last(const Function& function, std::span<const Argument> arguments,
                                                 NullArray null_array) {
  std::vector<Argument> spread(arguments.begin(), arguments.end() - 1);
  if (arguments.back().is_null && null_array == NullArray::GivesNull) return std::nullopt;
  if (!arguments.back().is_null) {
    const Array array(arguments.back().datum);
    for (const Value& element : array.elements())
      spread.push_back({element.datum, element.is_null, array.element_type()});
  }
  if (function.strict && std::ranges::any_of(spread, &Argument::is_null)) return std::nullopt;
  return spread;
}

void add_variadic_twin(Registry& registry, Function function, Value (*twin)(const Call&)) {
  registry.add(function.name, function);
  TypeId& last = function.parameters.back();
  last = last == TypeId::Any ? TypeId::AnyArray : type_info(last).array;
  function.variadic = false;
  function.strict = false;
  function.scalar = twin;
  registry.add(registry.keep_name(std::string(function.name).append(variadic_suffix)), function);
}

}  // namespace firn::sql
