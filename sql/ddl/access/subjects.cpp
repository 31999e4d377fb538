#include "sql/ddl/access/subjects.hpp"

#include "sql/ddl/routines.hpp"

namespace firn::sql::ddl::access {
namespace {

std::optional<CatalogObject> if_found(const CatalogObject* object) {
  return object != nullptr ? std::optional(*object) : std::nullopt;
}

void check_usage(Draft& draft, const QualifiedName& name) {
  const SchemaDef* schema = draft.catalog().find_schema(name.schema);
  if (schema == nullptr || draft.is_temporary(schema->id)) return;
  own_rights(draft).require(*draft.catalog().find(schema->id), privilege::usage);
}

std::optional<CatalogObject> find_relation_subject(Draft& draft, const QualifiedName& name,
                                                   bool prefers_index = false) {
  check_usage(draft, name);
  const CatalogObject* relation = draft.catalog().find_relation(name, draft.context().search_path);
  const TableRef indexed = draft.catalog().find_indexed_table(name, draft.context().search_path);
  // If the path has both, some statements mean one and some the other.
  if (relation != nullptr && indexed) own_rights(draft).require_owner(prefers_index ? *relation : indexed);
  return indexed && (prefers_index || relation == nullptr) ? indexed : if_found(relation);
}

Nodes name_parts(const Node& name) {
  return FIRN_NODE_IS(&name, TYPE_NAME) ? FIRN_NODES(*name.type_name, names) : list_items(&name);
}

}  // namespace

ObjectId role_of(Draft& draft, const PgQuery__RoleSpec& role) {
  switch (role.roletype) {
    case PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_CSTRING:
      return draft.catalog().cluster().role_named(role.rolename).id;
    case PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_PUBLIC:
      throw SqlError(SqlState::UndefinedObject, "role \"public\" does not exist");
    default:
      break;
  }
  const bool of_session = role.roletype == PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_SESSION_USER;
  const ObjectId id = of_session ? draft.context().session_role : draft.context().role;
  if (draft.catalog().cluster().find_role(id) != nullptr) return id;
  throw SqlError(SqlState::UndefinedObject, "role with OID {} does not exist", raw(id));
}

std::vector<ObjectId> roles_of(Draft& draft, Nodes roles) {
  std::vector<ObjectId> ids;
  for (const Node* role : roles) ids.push_back(role_of(draft, *role->role_spec));
  return ids;
}

std::vector<ObjectId> grantees_of(Draft& draft, Nodes roles) {
  std::vector<ObjectId> ids;
  for (const Node* role : roles) {
    const bool is_public = role->role_spec->roletype == PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_PUBLIC;
    ids.push_back(is_public ? public_role : role_of(draft, *role->role_spec));
  }
  return ids;
}

std::optional<CatalogObject> find_subject(Draft& draft, const PgQuery__RangeVar& name) {
  return find_relation_subject(draft, draft.binder().qualified_name(name));
}

std::optional<CatalogObject> find_routine_subject(Draft& draft, const PgQuery__ObjectWithArgs& name,
                                                  PgQuery__ObjectType kind) {
  check_usage(draft, draft.qualified_name(FIRN_NODES(name, objname)));
  const size_t notices = draft.outcome().notices.size();
  const RoutineRef routine = find_routine(draft, name, kind, true);
  draft.outcome().notices.resize(notices);
  return routine ? std::optional<CatalogObject>(routine) : std::nullopt;
}

std::optional<CatalogObject> find_type_subject(Draft& draft, const QualifiedName& name) {
  check_usage(draft, name);
  return if_found(draft.catalog().find_type(name, draft.context().search_path));
}

std::optional<CatalogObject> find_subject(Draft& draft, PgQuery__ObjectType kind, const Node& name) {
  if (FIRN_NODE_IS(&name, RANGE_VAR)) return find_subject(draft, *name.range_var);
  const Nodes parts = name_parts(name);
  switch (kind) {
    case PG_QUERY__OBJECT_TYPE__OBJECT_SCHEMA: {
      const SchemaDef* schema = draft.catalog().find_schema(string_of(&name));
      return if_found(schema != nullptr ? draft.catalog().find(schema->id) : nullptr);
    }
    case PG_QUERY__OBJECT_TYPE__OBJECT_FUNCTION:
    case PG_QUERY__OBJECT_TYPE__OBJECT_PROCEDURE:
    case PG_QUERY__OBJECT_TYPE__OBJECT_ROUTINE:
      return find_routine_subject(draft, *name.object_with_args, kind);
    case PG_QUERY__OBJECT_TYPE__OBJECT_TYPE:
    case PG_QUERY__OBJECT_TYPE__OBJECT_DOMAIN:
      return find_type_subject(draft, draft.qualified_name(parts));
    case PG_QUERY__OBJECT_TYPE__OBJECT_DOMCONSTRAINT:  // COMMENT gives the domain and the constraint, RENAME the
                                                       // domain.
      return find_type_subject(
          draft, draft.qualified_name(FIRN_NODE_IS(parts.front(), TYPE_NAME) ? name_parts(*parts.front()) : parts));
    case PG_QUERY__OBJECT_TYPE__OBJECT_COLUMN:
    case PG_QUERY__OBJECT_TYPE__OBJECT_TABCONSTRAINT:
    case PG_QUERY__OBJECT_TYPE__OBJECT_TRIGGER:
      if (parts.size() < 2) return std::nullopt;
      return find_relation_subject(draft, draft.qualified_name(parts.first(parts.size() - 1)));
    case PG_QUERY__OBJECT_TYPE__OBJECT_TABLE:
    case PG_QUERY__OBJECT_TYPE__OBJECT_VIEW:
    case PG_QUERY__OBJECT_TYPE__OBJECT_MATVIEW:
    case PG_QUERY__OBJECT_TYPE__OBJECT_SEQUENCE:
    case PG_QUERY__OBJECT_TYPE__OBJECT_INDEX:
      return find_relation_subject(draft, draft.qualified_name(parts), kind == PG_QUERY__OBJECT_TYPE__OBJECT_INDEX);
    default:
      throw not_supported("this kind of object");
  }
}

CatalogObject require_subject(Draft& draft, PgQuery__ObjectType kind, const Node& name) {
  if (FIRN_NODE_IS(&name, RANGE_VAR)) return *draft.find_relation(draft.binder().qualified_name(*name.range_var));
  if (std::optional<CatalogObject> found = find_subject(draft, kind, name)) return std::move(*found);
  if (FIRN_NODE_IS(&name, OBJECT_WITH_ARGS)) return find_routine(draft, *name.object_with_args, kind, false);
  if (kind == PG_QUERY__OBJECT_TYPE__OBJECT_SCHEMA) draft.schema_named(string_of(&name));
  throw SqlError(SqlState::UndefinedObject, "type \"{}\" does not exist", string_of(name_parts(name).back()));
}

void edit_cluster(Draft& draft, const std::function<void(Cluster&)>& edit) {
  auto cluster = std::make_shared<Cluster>(draft.catalog().cluster());
  edit(*cluster);
  draft.catalog().set_cluster(std::move(cluster));
}

void edit_access(Draft& draft, ObjectId object, const std::function<void(Access&, std::span<ColumnDef>)>& edit) {
  draft.catalog().put(with_access_edited(*draft.catalog().find(object), edit));
}

}  // namespace firn::sql::ddl::access
