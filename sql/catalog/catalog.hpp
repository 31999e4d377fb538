// A Catalog is one version of one database's definitions. A published version never changes, so any thread or snapshot
// reads it without a lock; a transaction that runs DDL changes a copy and publishes that when it commits.
#pragma once

#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <variant>
#include <vector>

#include "sql/catalog/objects.hpp"

namespace firn::sql {

using CatalogObject =
    std::variant<std::shared_ptr<const SchemaDef>, TableRef, ViewRef, SequenceRef, RoutineRef, TypeRef>;

ObjectId id_of(const CatalogObject& object);
const std::string& name_of(const CatalogObject& object);
// None for a schema.
ObjectId schema_of(const CatalogObject& object);

// The schemas pg_catalog and public, with PostgreSQL's oids.
inline constexpr ObjectId system_schema{11};
inline constexpr ObjectId public_schema{2200};
// Every catalog has it from its construction, so it is not stored.
inline constexpr ObjectId information_schema{13000};

struct QualifiedName {
  std::string schema;  // Empty: look along the search path.
  std::string name;
};

struct Cluster;
struct DatabaseDef;

class Catalog {
 public:
  Catalog();
  // What a new database holds.
  static Catalog initial();

  // The roles and databases that this version goes with, and its own database among those.
  const Cluster& cluster() const;
  const DatabaseDef& database() const;
  const std::shared_ptr<const Cluster>& shared_cluster() const { return cluster_; }
  void set_cluster(std::shared_ptr<const Cluster> cluster) { cluster_ = std::move(cluster); }
  void set_database(StorageId database) { database_ = database; }

  // Two versions hold the same pointer for an object that has not changed.
  const std::map<ObjectId, CatalogObject>& objects() const { return objects_; }
  // Adds the object or replaces the one with its id. Objects may arrive in any order.
  void put(CatalogObject object);
  void erase(ObjectId id);
  // Higher than any id that this version has held.
  ObjectId new_id();

  // Each returns null, or nothing, if there is no such object.
  const SchemaDef* find_schema(std::string_view name) const;
  const CatalogObject* find(ObjectId id) const;
  template <class Def>
  std::shared_ptr<const Def> get(ObjectId id) const {
    const auto* held = std::get_if<std::shared_ptr<const Def>>(find(id));
    return held ? *held : nullptr;
  }
  // A table, view or sequence.
  const CatalogObject* find_relation(const QualifiedName& name, std::span<const std::string> search_path) const;
  // A TypeDef, or the table or view whose row type has this name.
  const CatalogObject* find_type(const QualifiedName& name, std::span<const std::string> search_path) const;
  const CatalogObject* find_type(ObjectId schema, std::string_view name) const;
  // The table that has an index of this name.
  TableRef find_indexed_table(const QualifiedName& index, std::span<const std::string> search_path) const;
  // All overloads, but not those that one with the same inputs hides from earlier in the path.
  std::vector<RoutineRef> find_routines(const QualifiedName& name, std::span<const std::string> search_path) const;
  // The tables with a foreign key to `parent`, which may be among them.
  std::vector<TableRef> find_referencing_tables(ObjectId parent) const;

  // Tables, views, sequences and indexes share their schema's names.
  bool has_relation_named(ObjectId schema, std::string_view name) const;

 private:
  enum class Namespace : uint8_t { Schema, Relation, Index, Routine, Type };
  // The name points into the object, which every version that holds the entry shares.
  using NameEntry = std::tuple<Namespace, ObjectId /* schema */, std::string_view, ObjectId /* object */>;

  static std::vector<NameEntry> names_of(const CatalogObject& object);
  const CatalogObject* find_named(Namespace space, ObjectId schema, std::string_view name) const;
  const CatalogObject* search(Namespace space, const QualifiedName& name, std::span<const std::string> path) const;

  // PostgreSQL's first oid for users' objects; clients take lower ones to be built in.
  uint32_t next_id_ = 16384;
  std::shared_ptr<const Cluster> cluster_;
  StorageId database_ = StorageId::None;
  std::map<ObjectId, CatalogObject> objects_;
  std::set<NameEntry> names_;
  std::set<std::pair<ObjectId /* parent */, ObjectId /* child */>> references_;
};

// The stored form of an object. It carries a format version; decoding refuses an unknown one.
std::string encode(const CatalogObject& object);
CatalogObject decode_object(std::string_view bytes);

// Splits and case-folds text such as `public."Seq"`. Throws 42602 if it is no name.
QualifiedName parse_qualified_name(std::string_view text);

// Throws 42703 if the table has no such column.
ColumnPosition column_position(const TableDef& table, std::string_view name);

// Returns the table, or throws 42809 if it is a materialized view.
TableRef require_writable(TableRef table);

// The columns of a table or view; null for any other object, or for none.
const std::vector<ColumnDef>* columns_of(const CatalogObject* object);

// The types of the IN and INOUT parameters, which tell overloads apart.
std::vector<TypeId> input_types(const RoutineDef& routine);

}  // namespace firn::sql
