#include "sql/functions/registry.hpp"

#include "common/assert.hpp"
#include "common/types/type_info.hpp"

namespace firn::sql {

void check_text_size(size_t size_bytes) {
  if (size_bytes > Text::max_bytes) throw SqlError(SqlState::ProgramLimitExceeded, "requested length too large");
}

Datum copy_text(Arena& arena, std::string_view text) {
  check_text_size(text.size());
  return Text::copy(arena, text).datum();
}

bool adapter::has_unwanted_null(std::span<const Slot> slots, std::span<const Argument> arguments) {
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].is_null && !slots[std::min(i, slots.size() - 1)].nullable) return true;
  }
  return false;
}

Function adapter::describe(Function::Kind kind, std::span<const Slot> parameters, std::span<const Slot> results) {
  Function function{.kind = kind, .strict = kind != Function::Kind::Aggregate};
  for (const Slot& slot : parameters) {
    FIRN_ASSERT(slot.type != TypeId::Invalid || function.parameters.empty());
    if (slot.type != TypeId::Invalid) function.parameters.push_back(slot.type);
    function.strict &= !slot.nullable;
    function.variadic |= slot.variadic;
    function.volatility = std::max(function.volatility, slot.volatility);
  }
  function.result = results.size() == 1 ? results[0].type : TypeId::Record;
  for (const Slot& slot : results) {
    function.may_return_null |= slot.nullable;
    if (results.size() > 1) function.outputs.push_back({{}, slot.type});
  }
  return function;
}

Registry::Entry Registry::add(std::string_view name, Function function) {
  function.name = name;
  return {*this, functions_.emplace_back(std::move(function))};
}

void Registry::add_relabel(TypeId from, TypeId to, CastRule::Context context) {
  casts_.push_back({from, to, {context, nullptr}});
}

Registry::Entry Registry::Entry::intrinsic(Intrinsic intrinsic) const {
  function_.intrinsic = intrinsic;
  return *this;
}

Registry::Entry Registry::Entry::volatility(Volatility volatility) const {
  function_.volatility = volatility;
  return *this;
}

Registry::Entry Registry::Entry::columns(std::initializer_list<std::string_view> names) const {
  if (function_.outputs.empty()) function_.outputs.push_back({{}, function_.result});
  FIRN_ASSERT(names.size() == function_.outputs.size());
  for (size_t i = 0; i < names.size(); ++i) function_.outputs[i].name = names.begin()[i];
  return *this;
}

Registry::Entry Registry::Entry::named(std::initializer_list<std::string_view> parameter_names) const {
  FIRN_ASSERT(parameter_names.size() == function_.parameters.size());
  function_.parameter_names = parameter_names;
  return *this;
}

Registry::Entry Registry::Entry::defaults(std::initializer_list<std::string_view> values) const {
  FIRN_ASSERT(values.size() <= function_.parameters.size());
  function_.defaults = values;
  return *this;
}

Registry::Entry Registry::Entry::taking(std::initializer_list<TypeId> parameters) const {
  FIRN_ASSERT(parameters.size() == function_.parameters.size());
  function_.parameters = parameters;
  return *this;
}

Registry::Entry Registry::Entry::returning(TypeId result) const {
  function_.result = result;
  return *this;
}

Registry::Entry Registry::Entry::alias(std::string_view name) const { return registry_.add(name, function_); }

Registry::Entry Registry::Entry::overload(std::initializer_list<TypeId> parameters) const {
  return alias(function_.name).taking(parameters);
}

Registry::Entry Registry::Entry::cast(CastRule::Context context) const {
  FIRN_ASSERT(function_.parameters.size() == 1 || function_.parameters.size() == 2);
  function_.name = type_info(function_.result).name;
  registry_.casts_.push_back({function_.parameters[0], function_.result, {context, &function_}});
  return *this;
}

}  // namespace firn::sql
