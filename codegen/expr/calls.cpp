#include "codegen/expr/calls.hpp"

#include "codegen/expr/arithmetic.hpp"
#include "codegen/expr/elements.hpp"
#include "codegen/expr/strings.hpp"
#include "codegen/runtime/values.hpp"

namespace firn::codegen {
namespace {

// A body takes time in proportion to the bytes that it reads and writes, so a few rows can be as much work as many.
void poll_for_bytes(Emitter& e, std::span<const SqlValue> arguments, const SqlValue& result) {
  constexpr int64_t log_bytes_per_round = 6;
  const auto size_of = [](const SqlValue& value) {
    return physical_of(value.type) == Physical::Varlen ? value.low & UINT32_MAX : Word(0);
  };
  Word bytes = size_of(result);
  for (const SqlValue& argument : arguments) bytes = bytes + size_of(argument);
  const Word rounds = bytes >> log_bytes_per_round;
  if (!rounds.is(0)) e.b().rarely(rounds != 0, [&] { e.poll(rounds); });
}

SqlValue call_body(Emitter& e, const sql::Function& function, std::span<const SqlValue> arguments, Type type) {
  const ValueArray array(e.b(), arguments);
  const ValueArray result(e.b(), 1);
  e.call<&runtime::call_function>(&function, array.address(), arguments.size(), result.address());
  const SqlValue value = load_value(e.b(), result.address(), 0, type, function.may_return_null || !function.strict);
  poll_for_bytes(e, arguments, value);
  return value;
}

}  // namespace

SqlValue with_fallback(Emitter& e, const Attempt& attempt, FunctionRef<SqlValue()> fallback) {
  if (attempt.failed.is(0)) return attempt.value;
  SqlVar result(e.b(), attempt.value.type);
  result.set(attempt.value);
  e.b().rarely(attempt.failed, [&] { e.b().when(!attempt.value.is_null, [&] { result.set(fallback()); }); });
  SqlValue value = result.get();
  value.is_null = attempt.value.is_null;
  if (!value.scale) value.scale = attempt.value.scale;
  return value;
}

SqlValue emit_call(Emitter& e, const sql::Function& function, std::span<const SqlValue> arguments, Type result) {
  const auto body = [&] { return call_body(e, function, arguments, result); };
  if (!function.strict) return body();

  Word any_null = 0;
  for (const SqlValue& argument : arguments) any_null = any_null | argument.is_null;
  if (any_null.is(1)) return SqlValue::null(result);
  std::optional<Attempt> attempt = sql::is_arithmetic(function.intrinsic)
                                       ? attempt_arithmetic(e.b(), function.intrinsic, arguments, result.id)
                                       : attempt_on_string(e.b(), function.intrinsic, arguments, result);
  if (attempt) {
    attempt->value.is_null = any_null;
    return with_fallback(e, *attempt, body);
  }
  if (function.intrinsic == sql::Intrinsic::Element) attempt = attempt_element(e.b(), arguments, result);
  if (any_null.is(0) && !attempt) return body();
  SqlVar value(e.b(), result);
  const auto call_unless_null = [&] {
    e.b().when(any_null, [&] { value.set(SqlValue::null(result)); }, [&] { value.set(body()); });
  };
  if (attempt) value.set(attempt->value);
  attempt ? e.b().rarely(attempt->failed, call_unless_null) : call_unless_null();
  return value.merged();
}

}  // namespace firn::codegen
