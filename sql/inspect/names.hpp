// The names of objects as they are printed and read: quoted if they need it, and with their schema unless the search
// path finds them without.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sql/binder/bind_context.hpp"

namespace firn::sql {

class Inspector;

struct PlacedName {
  ObjectId schema;
  std::string_view name;
  bool is_visible;
};

// Each returns nothing if there is no such object. The array of a user's type is placed like that type.
std::optional<PlacedName> place_relation(const Inspector& inspector, ObjectId id);
std::optional<PlacedName> place_type(const BindContext& context, ObjectId id);
std::optional<PlacedName> place_routine(const BindContext& context, ObjectId id);
// Of a table, view, sequence or composite type.
PlacedName place_relation(const BindContext& context, const CatalogObject& relation);

std::string printed_name(const Catalog& catalog, const PlacedName& name);
std::string qualified_name(const Catalog& catalog, ObjectId schema, std::string_view name);
// As format_type() prints it; "???" if there is none. With `modifier_is_known`, a type that has none does not get a
// name that would imply one: bpchar, not character.
std::string printed_type(const BindContext& context, Type type, bool modifier_is_known = true);

// What the text of a regclass or one of its kin stands for. Throws if there is no such object.
ObjectId find_named_object(const BindContext& context, TypeId type, std::string_view text);

}  // namespace firn::sql
