#include "sql/catalog/defined_types.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/types/type_info.hpp"
#include "sql/functions/strings/quoting.hpp"

namespace firn::sql {
namespace {

SqlError no_such_type(TypeId type) { return {SqlState::UndefinedObject, "type with OID {} does not exist", raw(type)}; }

}  // namespace

TypeId type_id_of(const CatalogObject& object) {
  if (columns_of(&object) != nullptr) return user_type_id(TypeKind::Composite, id_of(object));
  const auto* type = std::get_if<TypeRef>(&object);
  if (type == nullptr) return TypeId::Invalid;
  // In the order of TypeDef::Kind.
  constexpr TypeKind kinds[] = {TypeKind::Enum, TypeKind::Domain, TypeKind::Composite};
  return user_type_id(kinds[raw((*type)->kind)], (*type)->id);
}

Type type_of(const CatalogObject& object) {
  const TypeId id = type_id_of(object);
  if (type_kind(id) != TypeKind::Domain) return {id};
  const Type base = std::get<TypeRef>(object)->base;
  return {base.id, base.modifier, id};
}

std::optional<Type> type_with_id(const Catalog& catalog, TypeId id) {
  if (find_type(id) != nullptr) return Type{id};
  const CatalogObject* object = find_definition(catalog, id);
  if (object == nullptr) return std::nullopt;
  return is_user_array(id) ? array_type_of(type_of(*object)) : type_of(*object);
}

std::optional<Type> find_user_type(const Catalog& catalog, const QualifiedName& name,
                                   std::span<const std::string> search_path) {
  if (const CatalogObject* object = catalog.find_type(name, search_path)) return type_of(*object);
  if (!name.name.starts_with('_')) return std::nullopt;
  const CatalogObject* element = catalog.find_type({name.schema, name.name.substr(1)}, search_path);
  return element != nullptr ? array_type_of(type_of(*element)) : std::nullopt;
}

std::optional<Type> array_type_of(Type element) {
  const TypeId array = type_info(element.id).array;
  if (array == TypeId::Invalid) return std::nullopt;
  return Type{array, element.modifier,
              element.domain == TypeId::Invalid ? element.domain : user_array_id(element.domain)};
}

Type element_type_of(const Catalog& catalog, Type array) {
  while (array.domain != TypeId::Invalid) {
    const CatalogObject* domain = find_definition(catalog, array.domain);
    if (domain == nullptr) throw no_such_type(array.domain);
    if (is_user_array(array.domain)) return type_of(*domain);
    array = std::get<TypeRef>(*domain)->base;
  }
  return {type_info(array.id).element, array.modifier};
}

const CatalogObject* find_definition(const Catalog& catalog, TypeId type) {
  const CatalogObject* object = is_user_type(type) ? catalog.find(definition_of(type)) : nullptr;
  return object != nullptr && type_kind(type_id_of(*object)) == type_kind(type) ? object : nullptr;
}

const std::vector<ColumnDef>& attributes_of(const Catalog& catalog, TypeId type) {
  const CatalogObject* object = is_composite(type) ? find_definition(catalog, type) : nullptr;
  if (object == nullptr) throw no_such_type(type);
  const std::vector<ColumnDef>* columns = columns_of(object);
  return columns != nullptr ? *columns : std::get<TypeRef>(*object)->attributes;
}

bool contains_type(const Catalog& catalog, Type type, ObjectId definition) {
  std::vector<TypeId> open{type.declared_id()};
  std::set<ObjectId> seen;
  while (!open.empty()) {
    const CatalogObject* object = find_definition(catalog, open.back());
    open.pop_back();
    if (object == nullptr || !seen.insert(id_of(*object)).second) continue;
    const TypeId id = type_id_of(*object);
    if (type_kind(id) == TypeKind::Domain) open.push_back(std::get<TypeRef>(*object)->base.declared_id());
    if (!is_composite(id)) continue;
    for (const ColumnDef& attribute : attributes_of(catalog, id)) open.push_back(attribute.type.declared_id());
  }
  return seen.contains(definition);
}

std::optional<std::string> CatalogTypes::name(TypeId type) const {
  const CatalogObject* object = find_definition(catalog_, type);
  if (object == nullptr) return std::nullopt;
  const std::string& own = name_of(*object);
  const std::string& schema = catalog_.get<SchemaDef>(schema_of(*object))->name;
  const bool is_visible = schema.starts_with("pg_temp") ||
                          (find_type(own) == nullptr && catalog_.find_type({.name = own}, search_path_) == object);
  return (is_visible ? "" : quote_identifier(schema) + ".") + quote_identifier(own) + (is_user_array(type) ? "[]" : "");
}

EnumLabels CatalogTypes::labels(TypeId type) const {
  const CatalogObject* object = is_enum(type) ? find_definition(catalog_, type) : nullptr;
  if (object == nullptr) throw no_such_type(type);
  const TypeDef& definition = *std::get<TypeRef>(*object);
  return {definition.labels, definition.label_keys};
}

std::vector<Attribute> CatalogTypes::attributes(TypeId type) const {
  std::vector<Attribute> all;
  for (const ColumnDef& column : attributes_of(catalog_, type)) all.push_back({column.name, column.type});
  return all;
}

}  // namespace firn::sql
