// The casts of regclass and its kin, and the functions that turn names into oids and back.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"
#include "sql/inspect/inspector.hpp"
#include "sql/inspect/names.hpp"

namespace firn::sql {
namespace {

Oid text_to_relation(Arena& arena, const FormatSettings& format, std::string_view name) {
  return static_cast<Oid>(parse_text(TypeId::RegClass, name, format, arena).low);
}

template <TypeId type>
std::optional<Oid> to_object(const Environment& environment, std::string_view name) {
  try {
    return Oid{environment.inspector().find(type, name)};
  } catch (const SqlError& error) {
    static constexpr SqlState absences[] = {SqlState::UndefinedTable, SqlState::UndefinedObject,
                                            SqlState::UndefinedFunction, SqlState::AmbiguousFunction,
                                            SqlState::InvalidSchemaName};
    if (std::ranges::count(absences, error.state()) == 0) throw;
    return std::nullopt;
  }
}

std::string format_type(const Environment& environment, Oid type, std::optional<int32_t> modifier) {
  if (raw(type) == 0) return "-";
  return printed_type(environment.inspector().context(), {TypeId{raw(type)}, modifier.value_or(-1)},
                      modifier.has_value());
}

Oid type_of_value(Argument value) { return Oid{raw(value.type)}; }

std::optional<bool> visibility(const std::optional<PlacedName>& name) {
  return name ? std::optional(name->is_visible) : std::nullopt;
}
std::optional<bool> table_is_visible(const Environment& environment, Oid id) {
  return visibility(place_relation(environment.inspector(), ObjectId{raw(id)}));
}
std::optional<bool> type_is_visible(const Environment& environment, Oid id) {
  return visibility(place_type(environment.inspector().context(), ObjectId{raw(id)}));
}
std::optional<bool> function_is_visible(const Environment& environment, Oid id) {
  return visibility(place_routine(environment.inspector().context(), ObjectId{raw(id)}));
}

// Each is held like an oid, and so has its casts.
void add_oid_casts(Registry& registry, TypeId type) {
  using enum CastRule::Context;
  const std::vector<Registry::Cast> casts = registry.casts();
  for (const auto& [from, to, rule] : casts) {
    if ((from != TypeId::Oid && to != TypeId::Oid) || is_object_name(from) || is_object_name(to)) continue;
    if (rule.function == nullptr) {
      registry.add_relabel(from == TypeId::Oid ? type : from, to == TypeId::Oid ? type : to, rule.context);
    } else if (from == TypeId::Oid) {
      registry.add({}, *rule.function).taking({type}).cast(rule.context);
    } else {
      registry.add({}, *rule.function).returning(type).cast(rule.context);
    }
  }
  registry.add_relabel(type, TypeId::Oid, Implicit);
  registry.add_relabel(TypeId::Oid, type, Implicit);
}

}  // namespace

// After the casts of numbers.
void add_object_name_functions(Registry& registry) {
  using enum CastRule::Context;
  for (const TypeId type : object_name_types) add_oid_casts(registry, type);
  registry.add_relabel(TypeId::RegProc, TypeId::RegProcedure, Implicit);
  registry.add_relabel(TypeId::RegProcedure, TypeId::RegProc, Implicit);
  registry.add_relabel(TypeId::NodeTree, TypeId::Text, Implicit);
  registry.add<text_to_relation>({})
      .returning(TypeId::RegClass)
      .cast(Implicit)
      .overload({TypeId::Varchar})
      .cast(Implicit);

  registry.add<to_object<TypeId::RegClass>>("to_regclass").returning(TypeId::RegClass);
  registry.add<to_object<TypeId::RegType>>("to_regtype").returning(TypeId::RegType);
  registry.add<to_object<TypeId::RegProc>>("to_regproc").returning(TypeId::RegProc);
  registry.add<to_object<TypeId::RegProcedure>>("to_regprocedure").returning(TypeId::RegProcedure);
  registry.add<to_object<TypeId::RegNamespace>>("to_regnamespace").returning(TypeId::RegNamespace);
  registry.add<to_object<TypeId::RegRole>>("to_regrole").returning(TypeId::RegRole);
  registry.add<format_type>("format_type");
  registry.add<type_of_value>("pg_typeof").taking({TypeId::Any}).returning(TypeId::RegType);
  registry.add<table_is_visible>("pg_table_is_visible");
  registry.add<type_is_visible>("pg_type_is_visible");
  registry.add<function_is_visible>("pg_function_is_visible");
}

}  // namespace firn::sql
