// A Catalog is one version of one database's definitions. A published version never changes, so any thread or snapshot
// reads it without a lock; a transaction that runs DDL changes a copy and publishes that when it commits.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "sql/catalog/objects.hpp"

namespace firn::sql {

using CatalogObject = std::variant<std::shared_ptr<const SchemaDef>, TableRef, std::shared_ptr<const ViewDef>,
                                   std::shared_ptr<const SequenceDef>, RoutineRef>;

// The schemas pg_catalog and public, with PostgreSQL's oids.
inline constexpr ObjectId system_schema{11};
inline constexpr ObjectId public_schema{2200};

struct QualifiedName {
  std::string schema;  // Empty: look along the search path.
  std::string name;
};

class Catalog {
 public:
  // What a new database holds.
  static Catalog initial();

  // Two versions hold the same pointer for an object that has not changed.
  const std::map<ObjectId, CatalogObject>& objects() const { return objects_; }
  // Adds the object or replaces the one with its id.
  void put(CatalogObject object);
  void erase(ObjectId id);
  ObjectId new_id();

  // Each returns null, or nothing, if there is no such object.
  const SchemaDef* find_schema(std::string_view name) const;
  const CatalogObject* find(ObjectId id) const;
  // A table, view or sequence.
  const CatalogObject* find_relation(const QualifiedName& name, std::span<const std::string> search_path) const;
  std::vector<RoutineRef> find_routines(const QualifiedName& name, std::span<const std::string> search_path) const;

 private:
  std::map<ObjectId, CatalogObject> objects_;
};

// The stored form of an object. It carries a format version; decoding refuses an unknown one.
std::string encode(const CatalogObject& object);
CatalogObject decode_object(std::string_view bytes);

// Splits and case-folds text such as `public."Seq"`.
QualifiedName parse_qualified_name(std::string_view text);

}  // namespace firn::sql
