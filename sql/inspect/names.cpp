#include "sql/inspect/names.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/types/type_info.hpp"
#include "sql/binder/binder.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/inspect/built_ins.hpp"
#include "sql/inspect/inspector.hpp"
#include "sql/inspect/parts.hpp"
#include "sql/parser/parser.hpp"

namespace firn::sql {
namespace {

// Tables, views, sequences and indexes share their names, so the first schema that has any of them decides.
ObjectId find_relation_id(const BindContext& context, const QualifiedName& name) {
  const Catalog& catalog = context.catalog;
  if (const auto* view = find_system_view(context.system_views, catalog, name, context.search_path)) return view->id;
  for (const std::string& schema : name.schema.empty() ? context.search_path : std::span(&name.schema, 1)) {
    const QualifiedName placed{schema, name.name};
    if (schema.empty()) continue;
    if (const CatalogObject* object = catalog.find_relation(placed, {})) return id_of(*object);
    if (const TableRef table = catalog.find_indexed_table(placed, {})) {
      const auto built = std::ranges::find(table->indexes, name.name, &IndexDef::name);
      if (built != table->indexes.end()) return built->id;
      return std::ranges::find(table->unbuilt_indexes, name.name, &IndexDef::name)->id;
    }
    const auto* type = std::get_if<TypeRef>(catalog.find_type(placed, {}));
    if (type != nullptr && (*type)->kind == TypeDef::Kind::Composite) return (*type)->id;
  }
  return ObjectId::None;
}

PlacedName place(const BindContext& context, ObjectId id, ObjectId schema, std::string_view name) {
  return {schema, name, find_relation_id(context, {"", std::string(name)}) == id};
}

QualifiedName read_name(const BindContext& context, std::string_view text) {
  QualifiedName name = parse_qualified_name(text);
  if (name.schema == "pg_temp") name.schema = context.temporary_schema;
  if (!name.schema.empty() && name.schema != context.temporary_schema && !context.catalog.find_schema(name.schema)) {
    throw SqlError(SqlState::InvalidSchemaName, "schema \"{}\" does not exist", name.schema);
  }
  return name;
}

// Positions in the text mean nothing to the client.
template <class Read>
auto read_with_grammar(std::string_view statement, std::string_view text, const Read& read) {
  try {
    const std::vector<ParsedStatement> parsed = parse(fmt::format("{} {}", statement, text));
    const PgQuery__DropStmt& drop = *parsed[0].node->drop_stmt;
    if (parsed.size() > 1 || drop.n_objects > 1 || drop.missing_ok != 0) {
      throw SqlError(SqlState::SyntaxError, "invalid name \"{}\"", text);
    }
    return read(*drop.objects[0]);
  } catch (SqlError& error) {
    error.diagnostic().offset = -1;
    throw;
  }
}

TypeId resolve_type_name(const BindContext& context, const PgQuery__TypeName& name) {
  ColumnTable columns;
  return Binder(context, columns).resolve_type(name).declared_id();
}

ObjectId find_type_id(const BindContext& context, std::string_view text) {
  return read_with_grammar(
      "DROP TYPE", text, [&](const Node& name) { return ObjectId{raw(resolve_type_name(context, *name.type_name))}; });
}

// With `inputs`, at most one.
std::vector<ObjectId> find_routine_ids(const BindContext& context, const QualifiedName& name,
                                       const std::vector<TypeId>* inputs) {
  std::vector<ObjectId> ids;
  if ((name.schema.empty() || name.schema == "pg_catalog") && built_in_id(name.name) != ObjectId::None) {
    for (const BuiltIn& built_in : built_ins()) {
      if (built_in.name != name.name) continue;
      if (!inputs || (built_in.function && built_in.function->parameters == *inputs)) ids.push_back(built_in.id);
    }
  }
  for (const RoutineRef& routine : context.catalog.find_routines(name, context.search_path)) {
    if (!inputs || (ids.empty() && input_types(*routine) == *inputs)) ids.push_back(routine->id);
  }
  return ids;
}

ObjectId only_routine(std::span<const ObjectId> ids, std::string_view text) {
  if (ids.empty()) throw SqlError(SqlState::UndefinedFunction, "function \"{}\" does not exist", text);
  if (ids.size() > 1) throw SqlError(SqlState::AmbiguousFunction, "more than one function named \"{}\"", text);
  return ids[0];
}

ObjectId find_signature(const BindContext& context, std::string_view text) {
  const size_t open = text.find('(', text.starts_with('"') ? text.find('"', 1) : 0);
  if (open == std::string_view::npos)
    throw SqlError(SqlState::InvalidTextRepresentation, "expected a left parenthesis");
  return read_with_grammar("DROP ROUTINE f", text.substr(open), [&](const Node& signature) {
    std::vector<TypeId> inputs;
    for (const Node* type : FIRN_NODES(*signature.object_with_args, objargs)) {
      inputs.push_back(resolve_type_name(context, *type->type_name));
    }
    return only_routine(find_routine_ids(context, read_name(context, text.substr(0, open)), &inputs), text);
  });
}

std::string single_name(std::string_view text) {
  QualifiedName name = parse_qualified_name(text);
  if (!name.schema.empty()) throw SqlError(SqlState::InvalidName, "invalid name syntax");
  return name.name;
}

std::vector<TypeId> inputs_of(const Catalog& catalog, ObjectId id) {
  if (const RoutineRef routine = catalog.get<RoutineDef>(id)) return input_types(*routine);
  const Function* function = find_built_in(id)->function;
  return function != nullptr ? function->parameters : std::vector<TypeId>();
}

std::string routine_name(const BindContext& context, ObjectId id, bool with_inputs) {
  std::optional<PlacedName> name = place_routine(context, id);
  if (!name) return "";
  if (!with_inputs) {
    name->is_visible &= find_routine_ids(context, {"", std::string(name->name)}, nullptr).size() == 1;
    return printed_name(context.catalog, *name);
  }
  std::string text = printed_name(context.catalog, *name) + '(';
  for (const TypeId type : inputs_of(context.catalog, id)) {
    text += (text.back() == '(' ? "" : ",") + printed_type(context, {type}, false);
  }
  return text + ')';
}

}  // namespace

PlacedName place_relation(const BindContext& context, const CatalogObject& relation) {
  return place(context, id_of(relation), schema_of(relation), name_of(relation));
}

std::optional<PlacedName> place_relation(const Inspector& inspector, ObjectId id) {
  const BindContext context = inspector.context();
  if (const CatalogObject* object = context.catalog.find(id)) {
    const auto* type = std::get_if<TypeRef>(object);
    if (type ? (*type)->kind != TypeDef::Kind::Composite
             : !columns_of(object) && !std::holds_alternative<SequenceRef>(*object)) {
      return std::nullopt;
    }
    return place_relation(context, *object);
  }
  if (const auto* view = find_system_view(context.system_views, id))
    return place(context, id, view->schema, view->name);
  const Part* part = inspector.parts().find(id);
  if (part == nullptr || !part->as<IndexDef>()) return std::nullopt;
  return place(context, id, part->table()->schema, part->as<IndexDef>()->name);
}

std::optional<PlacedName> place_type(const BindContext& context, ObjectId id) {
  if (const CatalogObject* object = find_definition(context.catalog, TypeId{raw(id)})) {
    const std::string& name = name_of(*object);
    return PlacedName{schema_of(*object), name,
                      !find_type(name) && context.catalog.find_type({"", name}, context.search_path) == object};
  }
  const TypeInfo* info = find_type(TypeId{raw(id)});
  return info != nullptr ? std::optional(PlacedName{system_schema, info->name, true}) : std::nullopt;
}

std::optional<PlacedName> place_routine(const BindContext& context, ObjectId id) {
  if (const BuiltIn* built_in = find_built_in(id)) return PlacedName{system_schema, built_in->name, true};
  const RoutineRef routine = context.catalog.get<RoutineDef>(id);
  if (!routine) return std::nullopt;
  const std::vector<TypeId> inputs = input_types(*routine);
  return PlacedName{routine->schema, routine->name,
                    find_routine_ids(context, {"", routine->name}, &inputs) == std::vector{id}};
}

std::string qualified_name(const Catalog& catalog, ObjectId schema, std::string_view name) {
  return quote_identifier(name_of(*catalog.find(schema))) + '.' + quote_identifier(name);
}

std::string printed_name(const Catalog& catalog, const PlacedName& name) {
  return name.is_visible ? quote_identifier(name.name) : qualified_name(catalog, name.schema, name.name);
}

std::string printed_type(const BindContext& context, Type type, bool modifier_is_known) {
  const std::optional<PlacedName> name = place_type(context, ObjectId{raw(type.declared_id())});
  if (!name) return "???";
  if (is_user_type(type.declared_id())) {
    return printed_name(context.catalog, *name) + (is_user_array(type.declared_id()) ? "[]" : "");
  }
  const TypeInfo info = type_info(type.id);
  if (info.name.starts_with('_')) return printed_type(context, {info.element, type.modifier}, modifier_is_known) + "[]";
  return type.id == TypeId::Char && modifier_is_known && !type.has_modifier() ? "bpchar" : type_name(type);
}

ObjectId find_named_object(const BindContext& context, TypeId type, std::string_view text) {
  switch (type) {
    case TypeId::RegClass: {
      const QualifiedName name = read_name(context, text);
      if (const ObjectId id = find_relation_id(context, name); id != ObjectId::None) return id;
      throw SqlError(SqlState::UndefinedTable, "relation \"{}{}{}\" does not exist", name.schema,
                     name.schema.empty() ? "" : ".", name.name);
    }
    case TypeId::RegType:
      return find_type_id(context, text);
    case TypeId::RegProc:
      return only_routine(find_routine_ids(context, read_name(context, text), nullptr), text);
    case TypeId::RegProcedure:
      return find_signature(context, text);
    case TypeId::RegNamespace:
      if (const SchemaDef* schema = context.catalog.find_schema(single_name(text))) return schema->id;
      throw SqlError(SqlState::InvalidSchemaName, "schema \"{}\" does not exist", single_name(text));
    default:
      return ObjectId{context.format.names->find(type, text)};
  }
}

uint32_t Inspector::find(TypeId type, std::string_view name) const {
  if (type != TypeId::RegRole) return raw(find_named_object(context(), type, name));
  if (const std::optional<ObjectId> role = find_role(single_name(name))) return raw(*role);
  throw SqlError(SqlState::UndefinedObject, "role \"{}\" does not exist", single_name(name));
}

std::string Inspector::name_of(TypeId type, uint32_t oid) const {
  const ObjectId id{oid};
  switch (type) {
    case TypeId::RegClass: {
      const std::optional<PlacedName> name = place_relation(*this, id);
      return name ? printed_name(catalog(), *name) : "";
    }
    case TypeId::RegType:
      return place_type(context(), id) ? printed_type(context(), {TypeId{oid}}, false) : "";
    case TypeId::RegNamespace: {
      const auto schema = catalog().get<SchemaDef>(id);
      return schema ? quote_identifier(schema->name) : "";
    }
    case TypeId::RegRole: {
      const std::optional<std::string> name = role_name(id);
      return name ? quote_identifier(*name) : "";
    }
    default:
      return routine_name(context(), id, type == TypeId::RegProcedure);
  }
}

}  // namespace firn::sql
