// GRANT and REVOKE on objects, and on the objects that a role has yet to create.
#include <algorithm>
#include <bit>

#include "sql/ddl/access/statements.hpp"
#include "sql/ddl/access/subjects.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::ddl::access {
namespace {

Securable granted_kind(PgQuery__ObjectType type) {
  switch (type) {
    case PG_QUERY__OBJECT_TYPE__OBJECT_TABLE:
      return Securable::Table;
    case PG_QUERY__OBJECT_TYPE__OBJECT_SEQUENCE:
      return Securable::Sequence;
    case PG_QUERY__OBJECT_TYPE__OBJECT_FUNCTION:
    case PG_QUERY__OBJECT_TYPE__OBJECT_PROCEDURE:
    case PG_QUERY__OBJECT_TYPE__OBJECT_ROUTINE:
      return Securable::Routine;
    case PG_QUERY__OBJECT_TYPE__OBJECT_TYPE:
    case PG_QUERY__OBJECT_TYPE__OBJECT_DOMAIN:
      return Securable::Type;
    case PG_QUERY__OBJECT_TYPE__OBJECT_SCHEMA:
      return Securable::Schema;
    case PG_QUERY__OBJECT_TYPE__OBJECT_DATABASE:
      return Securable::Database;
    default:
      throw not_supported("a privilege on this kind of object");
  }
}

Privileges named_privileges(const PgQuery__AccessPriv& named, Securable kind) {
  if (*named.priv_name == '\0') return all_privileges(kind);
  const Privileges bit = privilege_named(named.priv_name);
  if (bit == 0) throw SqlError(SqlState::SyntaxError, "unrecognized privilege type \"{}\"", named.priv_name);
  if ((bit & all_privileges(kind)) != 0) return bit;
  throw SqlError(SqlState::InvalidGrantOperation, "invalid privilege type {} for {}", privilege_keyword(bit),
                 noun_of(kind));
}

bool is_granted_in_schema(const CatalogObject& object, PgQuery__ObjectType type) {
  const auto* routine = std::get_if<RoutineRef>(&object);
  if (routine == nullptr || type == PG_QUERY__OBJECT_TYPE__OBJECT_ROUTINE)
    return securable_of(object) == granted_kind(type);
  return type ==
         ((*routine)->is_procedure ? PG_QUERY__OBJECT_TYPE__OBJECT_PROCEDURE : PG_QUERY__OBJECT_TYPE__OBJECT_FUNCTION);
}

// One GRANT or REVOKE at work.
class Granting {
 public:
  Granting(Draft& draft, const PgQuery__GrantStmt& statement)
      : draft_(draft),
        statement_(statement),
        rights_(own_rights(draft)),
        grantees_(grantees_of(draft, FIRN_NODES(statement, grantees))) {
    if (statement.grantor != nullptr && role_of(draft, *statement.grantor) != rights_.role()) {
      throw not_supported("a grantor other than the current user");
    }
    if (statement.is_grant && statement.grant_option && std::ranges::count(grantees_, public_role) > 0) {
      throw SqlError(SqlState::InvalidGrantOperation, "grant options can only be granted to roles");
    }
  }

  // Those that are named without columns.
  Privileges on_whole(Securable kind) const {
    Privileges all = statement_.n_privileges == 0 ? all_privileges(kind) : 0;
    for (const Node* node : FIRN_NODES(statement_, privileges)) {
      if (node->access_priv->n_cols == 0) {
        all |= named_privileges(*node->access_priv, kind);
      } else if (kind != Securable::Table || statement_.targtype == PG_QUERY__GRANT_TARGET_TYPE__ACL_TARGET_DEFAULTS) {
        throw SqlError(SqlState::InvalidGrantOperation, "column privileges are only valid for relations");
      }
    }
    return all;
  }

  void apply(Securable kind, std::string_view name, Access& access, std::span<ColumnDef> columns) {
    if (const Privileges wanted = on_whole(kind); wanted != 0) {
      access.grants = grants_in_force(kind, access);
      access.is_default = false;
      const Grant given = choose_grantor(kind, name, access, wanted);
      change(access.grants, given, access.owner);
      for (ColumnDef& column : columns) {
        if (!statement_.is_grant) change(column.grants, given, access.owner);
      }
    }
    for (const Node* node : FIRN_NODES(statement_, privileges)) {
      for (std::string_view column_name : names_of(FIRN_NODES(*node->access_priv, cols))) {
        const auto column = std::ranges::find(columns, column_name, &ColumnDef::name);
        if (column == columns.end()) {
          throw SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", column_name,
                         name);
        }
        Access both{access.owner, false, grants_in_force(kind, access)};
        for (const Grant& grant : column->grants) add_grant(both.grants, grant);
        const Privileges wanted = named_privileges(*node->access_priv, Securable::Column);
        change(column->grants, choose_grantor(kind, name, both, wanted), access.owner);
      }
    }
  }

  // `given` has the grantor and the privileges.
  void change(Grants& grants, Grant given, ObjectId owner) const {
    if (statement_.grant_option) given.grantable = given.privileges;
    if (statement_.grant_option && !statement_.is_grant) given.privileges = 0;
    for (const ObjectId grantee : grantees_) {
      given.grantee = grantee;
      if (statement_.is_grant) {
        check_not_circular(grants, given, owner);
        add_grant(grants, given);
      } else {
        revoke(grants, given, owner, cascades(statement_.behavior));
      }
    }
  }

 private:
  // What a grantee has passed on falls with its last grant option.
  void revoke(Grants& grants, const Grant& taken, ObjectId owner, bool cascade) const {
    Privileges lost = remove_grant(grants, taken);
    if (taken.grantee == owner) return;
    for (const ObjectId role : memberships_of(draft_.catalog().cluster(), taken.grantee, true)) {
      lost &= ~options_of_role(grants, role);
    }
    const auto depends = [&](const Grant& grant) {
      return grant.grantor == taken.grantee && (grant.privileges & lost) != 0;
    };
    for (auto next = std::ranges::find_if(grants, depends); next != grants.end();
         next = std::ranges::find_if(grants, depends)) {
      if (!cascade) {
        throw SqlError(SqlState::DependentObjectsStillExist, "dependent privileges exist")
            .hint("Add CASCADE to revoke them too.");
      }
      revoke(grants, {next->grantee, next->grantor, lost}, owner, true);
    }
  }

  // Options that went round in a circle would hold each other up after the first was revoked.
  void check_not_circular(Grants grants, const Grant& given, ObjectId owner) const {
    if (given.grantable == 0 || given.grantor == owner) return;
    for (const Grant& grant : Grants(grants)) {
      if (grant.grantee == given.grantee)
        revoke(grants, {grant.grantee, grant.grantor, 0, grant.grantable}, owner, true);
    }
    const bool is_on_table = options_of_role(grants, given.grantor) == 0 && !mentions_role(grants, given.grantor) &&
                             statement_.n_privileges > 0 && statement_.privileges[0]->access_priv->n_cols > 0;
    if (is_on_table || (given.grantable & ~options_of_role(grants, given.grantor)) == 0) return;
    throw SqlError(SqlState::InvalidGrantOperation, "grant options cannot be granted back to your own grantor");
  }

  static Privileges options_of_role(const Grants& grants, ObjectId role) {
    Privileges options = 0;
    for (const Grant& grant : grants) options |= grant.grantee == role ? grant.grantable : 0;
    return options;
  }

  // The owner if the role can act as it, and else the inherited role with most of the grant options.
  Grant choose_grantor(Securable kind, std::string_view name, const Access& access, Privileges wanted) const {
    if (rights_.acts_as(access.owner)) return {.grantor = access.owner, .privileges = wanted};
    Grant best{.grantor = rights_.role()};
    for (const ObjectId role : rights_.inherited_roles()) {
      const Privileges options = options_of_role(access.grants, role) & wanted;
      if (std::popcount(options) > std::popcount(best.privileges)) best = {.grantor = role, .privileges = options};
    }
    if (rights_.held(kind, access) == 0) throw refusal(fmt::format("permission denied for {} {}", noun_of(kind), name));
    if (best.privileges == 0 || (best.privileges != wanted && statement_.n_privileges > 0)) {
      draft_.outcome().notices.push_back(
          {Severity::Warning, statement_.is_grant ? SqlState::PrivilegeNotGranted : SqlState::PrivilegeNotRevoked,
           fmt::format("{} privileges {} for \"{}\"", best.privileges == 0 ? "no" : "not all",
                       statement_.is_grant ? "were granted" : "could be revoked", name)});
    }
    return best;
  }

  Draft& draft_;
  const PgQuery__GrantStmt& statement_;
  Rights rights_;
  std::vector<ObjectId> grantees_;
};

std::vector<CatalogObject> granted_objects(Draft& draft, const PgQuery__GrantStmt& statement) {
  std::vector<CatalogObject> objects;
  for (const Node* name : FIRN_NODES(statement, objects)) {
    if (statement.targtype == PG_QUERY__GRANT_TARGET_TYPE__ACL_TARGET_OBJECT) {
      objects.push_back(require_subject(draft, statement.objtype, *name));
      if (granted_kind(statement.objtype) != Securable::Sequence || std::holds_alternative<SequenceRef>(objects.back()))
        continue;
      throw SqlError(SqlState::WrongObjectType, "\"{}\" is not a sequence", name_of(objects.back()));
    }
    const ObjectId schema = draft.schema_named(string_of(name)).id;
    own_rights(draft).require(*draft.catalog().find(schema), privilege::usage);
    for (const auto& [id, object] : draft.catalog().objects()) {
      if (schema_of(object) == schema && is_granted_in_schema(object, statement.objtype)) objects.push_back(object);
    }
  }
  return objects;
}

void change_defaults(Draft& draft, const Granting& granting, DefaultGrants wanted) {
  const Grants built_in = wanted.schema == ObjectId::None ? default_grants(wanted.kind, wanted.role) : Grants();
  edit_cluster(draft, [&](Cluster& cluster) {
    std::vector<DefaultGrants>& all = cluster.edit_database(draft.catalog().database().id).default_grants;
    auto entry = std::ranges::find_if(all, [&](const DefaultGrants& each) {
      return each.role == wanted.role && each.schema == wanted.schema && each.kind == wanted.kind;
    });
    wanted.grants = built_in;
    if (entry == all.end()) entry = all.insert(entry, wanted);
    granting.change(entry->grants, {.grantor = wanted.role, .privileges = granting.on_whole(wanted.kind)}, wanted.role);
    std::ranges::sort(entry->grants, {}, &Grant::grantee);
    if (entry->grants == built_in) all.erase(entry);
  });
}

}  // namespace

std::string grant(Draft& draft, const PgQuery__GrantStmt& statement) {
  Granting granting(draft, statement);
  if (granted_kind(statement.objtype) == Securable::Database) {
    edit_cluster(draft, [&](Cluster& cluster) {
      for (std::string_view name : names_of(FIRN_NODES(statement, objects))) {
        granting.apply(Securable::Database, name, cluster.edit_database(cluster.database_named(name).id).access, {});
      }
    });
  } else {
    for (const CatalogObject& object : granted_objects(draft, statement)) {
      edit_access(draft, id_of(object), [&](Access& access, std::span<ColumnDef> columns) {
        granting.apply(securable_of(object), name_of(object), access, columns);
      });
    }
  }
  return statement.is_grant ? "GRANT" : "REVOKE";
}

std::string alter_default_privileges(Draft& draft, const PgQuery__AlterDefaultPrivilegesStmt& statement) {
  const Granting granting(draft, *statement.action);
  const Securable kind = granted_kind(statement.action->objtype);
  std::vector<ObjectId> roles{draft.context().role};
  std::vector<ObjectId> schemas;
  for (const Option& option : distinct_options_of(FIRN_NODES(statement, options))) {
    if (option.name == "roles") {
      roles = roles_of(draft, list_items(option.value));
    } else if (kind == Securable::Schema) {
      throw SqlError(SqlState::InvalidGrantOperation, "cannot use IN SCHEMA with privileges on schemas");
    } else {
      for (std::string_view name : names_of(list_items(option.value))) schemas.push_back(draft.schema_named(name).id);
    }
  }
  if (schemas.empty()) schemas.push_back(ObjectId::None);
  for (const ObjectId role : roles) {
    own_rights(draft).require_member(role);
    for (const ObjectId schema : schemas) change_defaults(draft, granting, {role, schema, kind});
  }
  return "ALTER DEFAULT PRIVILEGES";
}

}  // namespace firn::sql::ddl::access
