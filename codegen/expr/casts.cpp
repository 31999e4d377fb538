#include "codegen/expr/casts.hpp"

#include "codegen/expr/arithmetic.hpp"
#include "codegen/runtime/values.hpp"

namespace firn::codegen {
namespace {

// Lets the runtime replace the value, unless it is NULL.
SqlValue replace(Emitter& e, const SqlValue& value, Type type, FunctionRef<void(Word)> call) {
  const ValueArray slot(e.b(), std::span(&value, 1));
  e.b().when(!value.is_null, [&] { call(slot.address()); });
  return load_value(e.b(), slot.address(), 0, type, !value.is_null.is(0));
}

SqlValue convert(Emitter& e, const sql::Cast& cast, SqlValue value, TypeId to) {
  if (!cast.per_element && cast.method == sql::Cast::Method::Relabel) {
    if (value.type.id != to) value.type = {to};
    return value;
  }
  if (!cast.per_element && cast.method == sql::Cast::Method::Function)
    return emit_call(e, *cast.function, std::span(&value, 1), {to});
  const auto added = e.add_site<CastSite>();
  added.site.cast = cast;
  added.site.from = value.type;
  added.site.to = {to};
  return replace(e, value, {to}, [&](Word slot) { e.call<&runtime::cast>(added.id, slot); });
}

SqlValue fit(Emitter& e, SqlValue value, Type type, bool is_explicit) {
  if (!type.has_modifier() || value.type == type) return value;
  const auto general = [&] {
    return replace(e, value, type,
                   [&](Word slot) { e.call<&runtime::fit>(type.id, type.modifier, is_explicit, slot); });
  };
  if (physical_of(type) == Physical::Decimal) return with_fallback(e, attempt_decimal(value, type), general);
  if (type.id != TypeId::Varchar) return general();
  // No string has more characters than bytes.
  return with_fallback(e, {{type, value.low, value.high, value.is_null}, (value.low & UINT32_MAX) > type.length()},
                       general);
}

}  // namespace

SqlValue emit_cast(Emitter& e, const sql::Cast& cast, const SqlValue& value, Type type) {
  if (value.is_null.is(1)) return SqlValue::null(type);
  return fit(e, convert(e, cast, value, type.id), type, cast.is_explicit);
}

}  // namespace firn::codegen
