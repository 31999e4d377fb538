// What a routine takes and returns.
#pragma once

#include <span>

#include "sql/catalog/catalog.hpp"

namespace firn::sql {

// Whether its outputs are the fields of its result, and not the result itself.
inline bool returns_row(const RoutineDef& routine) {
  return routine.returned_relation != ObjectId::None || routine.outputs.size() > 1;
}
// The type of a call in an expression.
Type result_type(const RoutineDef& routine);
// Makes it return one value of this type. The fields of a composite type become its outputs.
void set_result_type(RoutineDef& routine, const std::string& name, Type type, const Catalog& catalog);

bool is_trigger_function(const RoutineDef& routine);
bool is_polymorphic(TypeId type);
// `anycompatible` and its kin, which are resolved apart from `anyelement` and its.
bool is_compatible_family(TypeId type);
bool is_polymorphic(const RoutineDef& routine);

}  // namespace firn::sql
