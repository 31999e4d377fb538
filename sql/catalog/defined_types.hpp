// The types that a catalog defines: enums, domains, composite types, and the row type of each table and view. Each has
// an array type, whose id is user_array_id() of its own.
#pragma once

#include "common/types/user_types.hpp"
#include "sql/catalog/catalog.hpp"

namespace firn::sql {

// The oid of the type that the object defines, or Invalid if it defines none.
TypeId type_id_of(const CatalogObject& object);
// As its values have it, which for a domain is the base type with Type::domain set.
Type type_of(const CatalogObject& object);
// The same for any oid, built-in or of an array. Nothing if there is no such type.
std::optional<Type> type_with_id(const Catalog& catalog, TypeId id);
// Also finds the array type `_name`. Built-in types are left to the caller.
std::optional<Type> find_user_type(const Catalog& catalog, const QualifiedName& name,
                                   std::span<const std::string> search_path);

// Nothing if there can be no such array.
std::optional<Type> array_type_of(Type element);
// Of an array, or of a domain over one.
Type element_type_of(const Catalog& catalog, Type array);
// The object that defines the type, or its elements' type. Null for a built-in type and one that is gone.
const CatalogObject* find_definition(const Catalog& catalog, TypeId type);
// Throws 42704 unless it is a composite type.
const std::vector<ColumnDef>& attributes_of(const Catalog& catalog, TypeId type);
// Whether values of `type` hold values of the type that `definition` defines, at any depth.
bool contains_type(const Catalog& catalog, Type type, ObjectId definition);

// Refers to its arguments.
class CatalogTypes final : public UserTypes {
 public:
  CatalogTypes(const Catalog& catalog, std::span<const std::string> search_path)
      : catalog_(catalog), search_path_(search_path) {}

  std::optional<std::string> name(TypeId type) const override;
  EnumLabels labels(TypeId type) const override;
  std::vector<Attribute> attributes(TypeId type) const override;

 private:
  const Catalog& catalog_;
  std::span<const std::string> search_path_;
};

}  // namespace firn::sql
