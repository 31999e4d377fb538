#include "sql/catalog/catalog.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/overloaded.hpp"

namespace firn::sql {

namespace {

std::span<const std::string> schemas_to_search(const QualifiedName& name, std::span<const std::string> search_path) {
  return name.schema.empty() ? search_path : std::span(&name.schema, 1);
}

}  // namespace

ObjectId id_of(const CatalogObject& object) {
  return std::visit([](const auto& def) { return def->id; }, object);
}

const std::string& name_of(const CatalogObject& object) {
  return std::visit([](const auto& def) -> const std::string& { return def->name; }, object);
}

ObjectId schema_of(const CatalogObject& object) {
  return std::visit(Overloaded{[](const std::shared_ptr<const SchemaDef>&) { return ObjectId::None; },
                               [](const auto& def) { return def->schema; }},
                    object);
}

ColumnPosition column_position(const TableDef& table, std::string_view name) {
  const auto found = std::ranges::find(table.columns, name, &ColumnDef::name);
  if (found == table.columns.end()) {
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", name, table.name);
  }
  return static_cast<ColumnPosition>(found - table.columns.begin());
}

TableRef require_writable(TableRef table) {
  if (table->source_view == ObjectId::None) return table;
  throw SqlError(SqlState::WrongObjectType, "cannot change materialized view \"{}\"", table->name);
}

const std::vector<ColumnDef>* columns_of(const CatalogObject* object) {
  if (const auto* table = std::get_if<TableRef>(object)) return &(*table)->columns;
  const auto* view = std::get_if<ViewRef>(object);
  return view ? &(*view)->columns : nullptr;
}

std::vector<TypeId> input_types(const RoutineDef& routine) {
  std::vector<TypeId> types;
  for (const RoutineDef::Parameter& parameter : routine.parameters) {
    if (parameter.mode != RoutineDef::Mode::Out) types.push_back(parameter.type.id);
  }
  return types;
}

Catalog::Catalog() {
  static const auto standard = std::make_shared<const SchemaDef>(SchemaDef{information_schema, "information_schema"});
  put(standard);
}

Catalog Catalog::initial() {
  Catalog catalog;
  catalog.put(std::make_shared<const SchemaDef>(SchemaDef{system_schema, "pg_catalog"}));
  catalog.put(std::make_shared<const SchemaDef>(SchemaDef{public_schema, "public", "standard public schema"}));
  return catalog;
}

std::vector<Catalog::NameEntry> Catalog::names_of(const CatalogObject& object) {
  const ObjectId schema = schema_of(object);
  Namespace space = schema == ObjectId::None ? Namespace::Schema : Namespace::Relation;
  if (std::holds_alternative<RoutineRef>(object)) space = Namespace::Routine;
  if (std::holds_alternative<TypeRef>(object)) space = Namespace::Type;
  std::vector<NameEntry> names{{space, schema, name_of(object), id_of(object)}};
  if (const auto* table = std::get_if<TableRef>(&object)) {
    for (const auto* indexes : {&(*table)->indexes, &(*table)->unbuilt_indexes}) {
      for (const IndexDef& index : *indexes) names.emplace_back(Namespace::Index, schema, index.name, (*table)->id);
    }
  }
  return names;
}

void Catalog::put(CatalogObject object) {
  const ObjectId id = id_of(object);
  erase(id);
  next_id_ = std::max(next_id_, raw(id) + 1);
  for (const NameEntry& name : names_of(object)) names_.insert(name);
  if (const auto* table = std::get_if<TableRef>(&object)) {
    for (const auto* indexes : {&(*table)->indexes, &(*table)->unbuilt_indexes}) {
      for (const IndexDef& index : *indexes) next_id_ = std::max(next_id_, raw(index.id) + 1);
    }
    for (const TriggerDef& trigger : (*table)->triggers) next_id_ = std::max(next_id_, raw(trigger.id) + 1);
    for (const ForeignKeyDef& key : (*table)->foreign_keys) references_.emplace(key.parent, id);
  }
  objects_.emplace(id, std::move(object));
}

void Catalog::erase(ObjectId id) {
  const CatalogObject* object = find(id);
  if (!object) return;
  for (const NameEntry& name : names_of(*object)) names_.erase(name);
  if (const auto* table = std::get_if<TableRef>(object)) {
    for (const ForeignKeyDef& key : (*table)->foreign_keys) references_.erase({key.parent, id});
  }
  objects_.erase(id);
}

ObjectId Catalog::new_id() {
  if (next_id_ >> definition_bits != 0) throw SqlError(SqlState::ProgramLimitExceeded, "out of object identifiers");
  return ObjectId{next_id_++};
}

const CatalogObject* Catalog::find(ObjectId id) const {
  const auto found = objects_.find(id);
  return found == objects_.end() ? nullptr : &found->second;
}

const CatalogObject* Catalog::find_named(Namespace space, ObjectId schema, std::string_view name) const {
  const auto entry = names_.lower_bound({space, schema, name, ObjectId::None});
  if (entry == names_.end()) return nullptr;
  const ObjectId id = std::get<3>(*entry);
  return *entry == NameEntry{space, schema, name, id} ? find(id) : nullptr;
}

const CatalogObject* Catalog::search(Namespace space, const QualifiedName& name,
                                     std::span<const std::string> path) const {
  for (const std::string& schema_name : schemas_to_search(name, path)) {
    const SchemaDef* schema = find_schema(schema_name);
    if (!schema) continue;
    if (const CatalogObject* object = find_named(space, schema->id, name.name)) return object;
  }
  return nullptr;
}

const SchemaDef* Catalog::find_schema(std::string_view name) const {
  const CatalogObject* object = find_named(Namespace::Schema, ObjectId::None, name);
  return object ? std::get<std::shared_ptr<const SchemaDef>>(*object).get() : nullptr;
}

const CatalogObject* Catalog::find_relation(const QualifiedName& name, std::span<const std::string> search_path) const {
  return search(Namespace::Relation, name, search_path);
}

const CatalogObject* Catalog::find_type(ObjectId schema, std::string_view name) const {
  if (const CatalogObject* type = find_named(Namespace::Type, schema, name)) return type;
  const CatalogObject* relation = find_named(Namespace::Relation, schema, name);
  return columns_of(relation) != nullptr ? relation : nullptr;
}

const CatalogObject* Catalog::find_type(const QualifiedName& name, std::span<const std::string> search_path) const {
  for (const std::string& schema_name : schemas_to_search(name, search_path)) {
    const SchemaDef* schema = find_schema(schema_name);
    if (const CatalogObject* type = schema ? find_type(schema->id, name.name) : nullptr) return type;
  }
  return nullptr;
}

TableRef Catalog::find_indexed_table(const QualifiedName& index, std::span<const std::string> search_path) const {
  const CatalogObject* object = search(Namespace::Index, index, search_path);
  return object ? std::get<TableRef>(*object) : nullptr;
}

bool Catalog::has_relation_named(ObjectId schema, std::string_view name) const {
  return find_named(Namespace::Relation, schema, name) || find_named(Namespace::Index, schema, name);
}

std::vector<RoutineRef> Catalog::find_routines(const QualifiedName& name,
                                               std::span<const std::string> search_path) const {
  std::vector<RoutineRef> routines;
  for (const std::string& schema_name : schemas_to_search(name, search_path)) {
    const SchemaDef* schema = find_schema(schema_name);
    // A temporary routine has to be named with its schema.
    if (!schema || (name.schema.empty() && schema_name.starts_with("pg_temp"))) continue;
    const auto end = names_.upper_bound({Namespace::Routine, schema->id, name.name, ObjectId{UINT32_MAX}});
    for (auto entry = names_.lower_bound({Namespace::Routine, schema->id, name.name, ObjectId::None}); entry != end;
         ++entry) {
      RoutineRef routine = get<RoutineDef>(std::get<3>(*entry));
      const auto hides_it = [&](const RoutineRef& earlier) { return input_types(*earlier) == input_types(*routine); };
      if (std::ranges::none_of(routines, hides_it)) routines.push_back(std::move(routine));
    }
  }
  return routines;
}

std::vector<TableRef> Catalog::find_referencing_tables(ObjectId parent) const {
  std::vector<TableRef> children;
  for (auto reference = references_.lower_bound({parent, ObjectId::None});
       reference != references_.end() && reference->first == parent; ++reference) {
    children.push_back(get<TableDef>(reference->second));
  }
  return children;
}

}  // namespace firn::sql
