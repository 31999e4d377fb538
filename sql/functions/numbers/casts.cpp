// Casts among the number types, boolean, oid and "char".
#include <algorithm>
#include <limits>

#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using enum CastRule::Context;

template <class To>
To from_integer(int64_t value) {
  if constexpr (std::is_integral_v<To>) return narrow<To>(value);
  return static_cast<To>(value);
}

template <class To>
To from_float(double value) {
  if constexpr (std::is_integral_v<To>) {
    constexpr auto lowest = static_cast<double>(std::numeric_limits<To>::min());
    value = std::rint(value);
    if (!(value >= lowest && value < -lowest)) throw_out_of_range(SqlType<To>::id);
    return static_cast<To>(value);
  } else {
    return checked_float(static_cast<To>(value), std::isinf(value), value == 0);
  }
}

Numeric integer_to_numeric(int64_t value) { return Numeric::of(value); }

template <class Float>
Numeric float_to_numeric(Arena& arena, Float value) {
  return numeric::of_double(arena, value, std::numeric_limits<Float>::digits10);
}

bool integer_to_bool(int32_t value) { return value != 0; }
int32_t bool_to_integer(bool value) { return value ? 1 : 0; }
Oid integer_to_oid(int32_t value) { return static_cast<Oid>(value); }
int32_t oid_to_integer(Oid oid) { return static_cast<int32_t>(oid); }

Oid bigint_to_oid(int64_t value) {
  if (!std::in_range<uint32_t>(value)) throw_out_of_range(TypeId::Oid);
  return static_cast<Oid>(value);
}

// Each converts implicitly to those after it.
constexpr TypeId number_types[] = {TypeId::Int2,    TypeId::Int4,   TypeId::Int8,
                                   TypeId::Numeric, TypeId::Float4, TypeId::Float8};

// `body` can read the Datums of all `sources`.
template <auto body>
void add_conversions(Registry& registry, std::initializer_list<TypeId> sources) {
  const Function function = adapter::describe<body>(body);
  for (const TypeId source : sources) {
    if (source == function.result) continue;
    const bool widens = std::ranges::find(number_types, source) < std::ranges::find(number_types, function.result);
    registry.add({}, function).taking({source}).intrinsic(Intrinsic::Convert).cast(widens ? Implicit : Assignment);
  }
}

template <class To>
void add_conversions_to(Registry& registry) {
  add_conversions<from_integer<To>>(registry, {TypeId::Int2, TypeId::Int4, TypeId::Int8});
  add_conversions<from_float<To>>(registry, {TypeId::Float4, TypeId::Float8});
  add_conversions<from_numeric<To>>(registry, {TypeId::Numeric});
}

}  // namespace

void add_number_casts(Registry& registry) {
  add_conversions_to<int16_t>(registry);
  add_conversions_to<int32_t>(registry);
  add_conversions_to<int64_t>(registry);
  add_conversions_to<float>(registry);
  add_conversions_to<double>(registry);
  add_conversions<integer_to_numeric>(registry, {TypeId::Int2, TypeId::Int4, TypeId::Int8});
  add_conversions<float_to_numeric<float>>(registry, {TypeId::Float4});
  add_conversions<float_to_numeric<double>>(registry, {TypeId::Float8});

  registry.add_cast<integer_to_bool>(Explicit);
  registry.add_cast<bool_to_integer>(Explicit);
  registry.add_cast<integer_to_oid>(Implicit).overload({TypeId::Int2}).cast(Implicit);
  registry.add_cast<bigint_to_oid>(Implicit);
  registry.add_cast<oid_to_integer>(Assignment);
  registry.add_relabel(TypeId::Oid, TypeId::Int8, Assignment);
  registry.add<from_integer<int8_t>>({}).taking({TypeId::Int4}).cast(Explicit);
  registry.add_relabel(TypeId::InternalChar, TypeId::Int4, Explicit);
}

}  // namespace firn::sql
