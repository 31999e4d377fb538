// OWNER TO, REASSIGN OWNED and DROP OWNED.
#include <algorithm>

#include "sql/ddl/access/statements.hpp"
#include "sql/ddl/access/subjects.hpp"
#include "sql/ddl/dependencies.hpp"
#include "sql/ddl/sequences.hpp"

namespace firn::sql::ddl::access {
namespace {

void hand_over(Access& access, std::span<ColumnDef> columns, ObjectId owner) {
  replace_role(access.grants, access.owner, owner);
  for (ColumnDef& column : columns) replace_role(column.grants, access.owner, owner);
  access.owner = owner;
}

// A table takes its sequences along, and a materialized view its query.
void set_owner(Draft& draft, const CatalogObject& object, ObjectId owner) {
  if (const auto* table = std::get_if<TableRef>(&object)) {
    for (const SequenceRef& sequence : owned_sequences(draft, (*table)->id)) set_owner(draft, sequence, owner);
    if (const ViewRef source = draft.catalog().get<ViewDef>((*table)->source_view)) set_owner(draft, source, owner);
  }
  edit_access(draft, id_of(object),
              [&](Access& access, std::span<ColumnDef> columns) { hand_over(access, columns, owner); });
}

// Giving an object away must achieve nothing that dropping it and creating it as the new owner could not.
void give_away(Draft& draft, const CatalogObject& object, ObjectId owner) {
  if (access_of(object).owner == owner) return;
  if (const Rights rights = own_rights(draft); !rights.is_superuser()) {
    rights.require_owner(object);
    rights.require_member(owner);
    if (schema_of(object) == ObjectId::None) {
      rights.require(draft.catalog().database(), privilege::create);
    } else if (!draft.is_temporary(schema_of(object))) {
      Rights(draft.catalog(), owner).require(*draft.catalog().find(schema_of(object)), privilege::create);
    }
  }
  set_owner(draft, object, owner);
}

void give_database_away(Draft& draft, std::string_view name, ObjectId owner) {
  const Rights rights = own_rights(draft);
  edit_cluster(draft, [&](Cluster& cluster) {
    DatabaseDef& database = cluster.edit_database(cluster.database_named(name).id);
    if (database.access.owner == owner) return;
    rights.require_owner(database);
    rights.require_member(owner);
    if (!rights.has(&RoleDef::create_database)) throw refusal("permission denied to change owner of database");
    hand_over(database.access, {}, owner);
  });
}

std::vector<ObjectId> roles_to_clear(Draft& draft, Nodes names) {
  std::vector<ObjectId> roles = roles_of(draft, names);
  for (const ObjectId role : roles) {
    if (!own_rights(draft).acts_as(role)) throw refusal("permission denied for the objects of another role");
    if (role != bootstrap_role && role != system_role::database_owner) continue;
    throw SqlError(SqlState::DependentObjectsStillExist, "the system requires the objects of role {}",
                   draft.catalog().cluster().role_name(role));
  }
  return roles;
}

std::vector<ObjectId> objects_where(Draft& draft, const std::function<bool(const CatalogObject&)>& condition) {
  std::vector<ObjectId> ids;
  for (const auto& [id, object] : draft.catalog().objects()) {
    if (condition(object)) ids.push_back(id);
  }
  return ids;
}

// Also what others were granted on the strength of the role's grants.
void erase_role(Grants& grants, ObjectId role, ObjectId owner) {
  if (role == owner) return;
  std::erase_if(grants, [&](const Grant& grant) { return grant.grantee == role; });
  for (auto next = std::ranges::find(grants, role, &Grant::grantor); next != grants.end();
       next = std::ranges::find(grants, role, &Grant::grantor)) {
    const ObjectId grantee = next->grantee;
    grants.erase(next);
    if (grantee != public_role && std::ranges::count(grants, grantee, &Grant::grantee) == 0)
      erase_role(grants, grantee, owner);
  }
}

void revoke_everything(Draft& draft, ObjectId role) {
  for (const ObjectId id :
       objects_where(draft, [&](const CatalogObject& object) { return mentions_role(object, role); })) {
    edit_access(draft, id, [&](Access& access, std::span<ColumnDef> columns) {
      erase_role(access.grants, role, access.owner);
      for (ColumnDef& column : columns) erase_role(column.grants, role, access.owner);
    });
  }
  edit_cluster(draft, [&](Cluster& cluster) {
    for (DatabaseDef& database : cluster.databases) erase_role(database.access.grants, role, database.access.owner);
    std::vector<DefaultGrants>& all = cluster.edit_database(draft.catalog().database().id).default_grants;
    for (DefaultGrants& defaults : all) erase_role(defaults.grants, role, defaults.role);
    std::erase_if(all, [&](const DefaultGrants& each) {
      return each.role == role ||
             each.grants == (each.schema == ObjectId::None ? default_grants(each.kind, each.role) : Grants());
    });
  });
}

std::string_view altered_keyword(PgQuery__ObjectType kind) {
  const std::string_view name = protobuf_c_enum_descriptor_get_value(&pg_query__object_type__descriptor, kind)->name;
  return name.substr(name.find('_') + 1);
}

}  // namespace

std::string alter_owner(Draft& draft, const PgQuery__AlterOwnerStmt& statement) {
  const ObjectId owner = role_of(draft, *statement.newowner);
  if (statement.object_type == PG_QUERY__OBJECT_TYPE__OBJECT_DATABASE) {
    give_database_away(draft, string_of(statement.object), owner);
  } else {
    give_away(draft, require_subject(draft, statement.object_type, *statement.object), owner);
  }
  return fmt::format("ALTER {}", altered_keyword(statement.object_type));
}

void change_relation_owner(Draft& draft, const PgQuery__AlterTableStmt& statement) {
  for (const Node* node : FIRN_NODES(statement, cmds)) {
    if (node->alter_table_cmd->subtype != PG_QUERY__ALTER_TABLE_TYPE__AT_ChangeOwner) continue;
    const ObjectId owner = role_of(draft, *node->alter_table_cmd->newowner);
    const QualifiedName name = draft.binder().qualified_name(*statement.relation);
    const CatalogObject* relation = draft.catalog().find_relation(name, draft.context().search_path);
    if (relation == nullptr) return;
    const auto* sequence = std::get_if<SequenceRef>(relation);
    if (sequence && (*sequence)->owner_table != ObjectId::None && (*sequence)->access.owner != owner) {
      throw SqlError(SqlState::FeatureNotSupported, "cannot change owner of sequence \"{}\"", name.name)
          .hint("It belongs to a table; change the owner of that.");
    }
    give_away(draft, CatalogObject(*relation), owner);
  }
}

std::string reassign_owned(Draft& draft, const PgQuery__ReassignOwnedStmt& statement) {
  const ObjectId owner = role_of(draft, *statement.newrole);
  if (!own_rights(draft).acts_as(owner)) throw refusal("permission denied to reassign objects");
  for (const ObjectId role : roles_to_clear(draft, FIRN_NODES(statement, roles))) {
    for (const ObjectId id :
         objects_where(draft, [&](const auto& object) { return access_of(object).owner == role; })) {
      give_away(draft, CatalogObject(*draft.catalog().find(id)), owner);
    }
    const ClusterRef cluster = draft.catalog().shared_cluster();
    for (const DatabaseDef& database : cluster->databases) {
      if (database.access.owner == role) give_database_away(draft, database.name, owner);
    }
  }
  return "REASSIGN OWNED";
}

std::string drop_owned(Draft& draft, const PgQuery__DropOwnedStmt& statement) {
  const std::vector<ObjectId> roles = roles_to_clear(draft, FIRN_NODES(statement, roles));
  const auto is_theirs = [&](const CatalogObject& object) {
    return std::ranges::count(roles, access_of(object).owner) > 0;
  };
  drop_objects(draft, objects_where(draft, is_theirs), cascades(statement.behavior));
  for (const ObjectId role : roles) revoke_everything(draft, role);
  return "DROP OWNED";
}

}  // namespace firn::sql::ddl::access
