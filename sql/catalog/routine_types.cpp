#include "sql/catalog/routine_types.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"

namespace firn::sql {

Type result_type(const RoutineDef& routine) {
  if (routine.returned_relation != ObjectId::None)
    return {user_type_id(TypeKind::Composite, routine.returned_relation)};
  return routine.outputs.size() == 1 ? routine.outputs[0].type : Type{TypeId::Record};
}

void set_result_type(RoutineDef& routine, const std::string& name, Type type, const Catalog& catalog) {
  if (!is_composite(type.id) || type.domain != TypeId::Invalid) {
    routine.outputs = {{name, type}};
    return;
  }
  routine.returned_relation = definition_of(type.id);
  routine.outputs.clear();
  for (const ColumnDef& column : attributes_of(catalog, type.id)) routine.outputs.push_back({column.name, column.type});
  if (routine.outputs.empty()) throw not_supported("returning a row without columns");
}

bool is_trigger_function(const RoutineDef& routine) { return result_type(routine).id == TypeId::Trigger; }

bool is_polymorphic(TypeId type) {
  const TypeInfo* info = find_type(type);
  return info != nullptr && type != TypeId::Any && info->name.starts_with("any");
}

bool is_compatible_family(TypeId type) {
  return type == TypeId::AnyCompatible || type == TypeId::AnyCompatibleArray || type == TypeId::AnyCompatibleNonArray;
}

bool is_polymorphic(const RoutineDef& routine) {
  return std::ranges::any_of(routine.parameters,
                             [](const auto& parameter) { return is_polymorphic(parameter.type.id); });
}

}  // namespace firn::sql
