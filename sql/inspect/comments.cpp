#include "sql/inspect/comments.hpp"

#include "sql/catalog/defined_types.hpp"
#include "sql/functions/registry.hpp"
#include "sql/inspect/inspector.hpp"
#include "sql/inspect/relations.hpp"
#include "sql/inspect/system_oids.hpp"

namespace firn::sql {
namespace {

// With None for `system_table`, any will do.
std::optional<std::string> find_comment(const Environment& environment, Oid oid, ObjectId system_table,
                                        int32_t column) {
  const Inspector& inspector = environment.inspector();
  const ObjectId id{raw(oid)};
  std::optional<std::string> text;
  const auto consider = [&](const Comment& comment) {
    const bool is_listed_there = system_table == ObjectId::None || comment.system_table == system_table;
    if (comment.object == id && is_listed_there && comment.column == column) text = comment.text;
  };
  const CatalogObject* object = inspector.catalog().find(id);
  if (object == nullptr) object = find_definition(inspector.catalog(), TypeId{raw(id)});
  if (object != nullptr) for_each_comment(*object, consider);
  if (const Part* part = inspector.parts().find(id)) for_each_comment(*part, consider);
  return text;
}

std::optional<std::string> describe_listed(const Environment& environment, Oid id, std::string_view system_table) {
  const BindContext context = environment.inspector().context();
  const SystemViewDef* table =
      find_system_view(context.system_views, context.catalog, {"", std::string(system_table)}, {});
  return table != nullptr ? find_comment(environment, id, table->id, 0) : std::nullopt;
}
std::optional<std::string> describe_any(const Environment& environment, Oid id) {
  return find_comment(environment, id, ObjectId::None, 0);
}
std::optional<std::string> describe_column(const Environment& environment, Oid table, int32_t column) {
  return find_comment(environment, table, system_oid::pg_class, column);
}

Comment own_comment(const CatalogObject& object) {
  const std::string_view text = std::visit([](const auto& def) -> std::string_view { return def->comment; }, object);
  if (std::holds_alternative<TypeRef>(object)) return {ObjectId{raw(type_id_of(object))}, system_oid::pg_type, 0, text};
  if (std::holds_alternative<RoutineRef>(object)) return {id_of(object), system_oid::pg_proc, 0, text};
  return {id_of(object), schema_of(object) == ObjectId::None ? system_oid::pg_namespace : system_oid::pg_class, 0,
          text};
}

}  // namespace

void for_each_comment(const CatalogObject& object, FunctionRef<void(const Comment&)> visit) {
  if (const Comment comment = own_comment(object); !comment.text.empty()) visit(comment);
  int32_t number = 0;
  for (const ColumnDef& column : attributes_of(object)) {
    ++number;
    if (!column.comment.empty()) visit({id_of(object), system_oid::pg_class, number, column.comment});
  }
}

void for_each_comment(const Part& part, FunctionRef<void(const Comment&)> visit) {
  const auto offer = [&](ObjectId system_table, std::string_view text) {
    if (!text.empty()) visit({part.id, system_table, 0, text});
  };
  if (const auto* index = part.as<IndexDef>()) {
    offer(system_oid::pg_class, index->comment);
    if (index->role != IndexDef::Role::Plain) offer(system_oid::pg_constraint, index->constraint_comment);
  }
  if (const auto* trigger = part.as<TriggerDef>()) offer(system_oid::pg_trigger, trigger->comment);
  if (const auto* check = part.as<CheckDef>()) offer(system_oid::pg_constraint, check->comment);
  if (const auto* key = part.as<ForeignKeyDef>()) offer(system_oid::pg_constraint, key->comment);
}

void add_comment_functions(Registry& registry) {
  registry.add<describe_listed>("obj_description").taking({TypeId::Oid, TypeId::Name});
  registry.add<describe_any>("obj_description");
  registry.add<describe_column>("col_description");
}

}  // namespace firn::sql
