#include "sql/ddl/access/roles.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/access/password.hpp"
#include "sql/ddl/access/memberships.hpp"
#include "sql/ddl/access/statements.hpp"
#include "sql/ddl/access/subjects.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::ddl::access {
namespace {

struct RoleAttribute {
  std::string_view option;  // As the grammar names it.
  bool RoleDef::* field;
  bool is_for_superusers;
};

constexpr RoleAttribute role_attributes[] = {
    {"superuser", &RoleDef::superuser, true},
    {"isreplication", &RoleDef::replication, true},
    {"bypassrls", &RoleDef::bypass_row_security, true},
    {"inherit", &RoleDef::inherit, false},
    {"createrole", &RoleDef::create_role, false},
    {"createdb", &RoleDef::create_database, false},
    {"canlogin", &RoleDef::login, false},
};

void check_unreserved(std::string_view name) {
  if (!name.starts_with("pg_")) return;
  throw SqlError(SqlState::ReservedName, "role name \"{}\" is reserved", name)
      .detail("Names that start with \"pg_\" belong to the system.");
}

void check_new_role_name(const Cluster& cluster, std::string_view name) {
  check_unreserved(name);
  if (cluster.find_role(name) != nullptr) throw SqlError(SqlState::DuplicateObject, "role \"{}\" already exists", name);
}

// A client such as psql's \password sends the verifier, so that the password never reaches the server.
std::string verifier_for(Draft& draft, const Option& option) {
  constexpr size_t md5_hash_bytes = 35;
  if (is_absent(option.value)) return {};
  std::string password = option.text();
  if (password.empty()) {
    draft.notice("empty string is not a valid password, clearing password");
    return {};
  }
  if (password.size() == md5_hash_bytes && password.starts_with("md5") &&
      password.find_first_not_of("0123456789abcdef", 3) == std::string::npos) {
    throw not_supported("a password hashed with MD5").hint("Give the password itself, or its SCRAM-SHA-256 verifier.");
  }
  return Verifier::parse(password) ? password : Verifier::of_password(password).text();
}

void apply_role_option(Draft& draft, RoleDef& role, const Option& option) {
  const auto* attribute = std::ranges::find(role_attributes, option.name, &RoleAttribute::option);
  if (attribute != std::end(role_attributes)) {
    const bool value = option.boolean();
    if (attribute->is_for_superusers && value != role.*attribute->field && !own_rights(draft).is_superuser()) {
      throw refusal("must be superuser to give or take SUPERUSER, REPLICATION or BYPASSRLS");
    }
    role.*attribute->field = value;
  } else if (option.name == "password") {
    role.verifier = verifier_for(draft, option);
  } else if (option.name == "validUntil") {
    Arena arena;
    role.valid_until = parse_text(TypeId::TimestampTz, option.text(), draft.context().format, arena).low;
  } else if (option.name == "connectionlimit") {
    role.connection_limit = connection_limit_of(option);
  }
}

void apply_membership_option(Draft& draft, ObjectId role, const Option& option, bool adds) {
  if (option.name != "addroleto" && option.name != "rolemembers" && option.name != "adminmembers") return;
  for (const ObjectId other : roles_of(draft, list_items(option.value))) {
    if (option.name == "addroleto") {
      add_member(draft, other, role, false);
    } else {
      (adds ? add_member : remove_member)(draft, role, other, option.name == "adminmembers");
    }
  }
}

void check_not_in_use(Draft& draft, ObjectId role, SqlState state, std::string_view action) {
  if (role == draft.context().role) throw SqlError(state, "current user cannot be {}", action);
  if (role == draft.context().session_role) throw SqlError(state, "session user cannot be {}", action);
}

// The engine, which has them, looks at the catalogs of the databases.
void check_nothing_in_cluster_needs(const Cluster& cluster, const RoleDef& role) {
  if (role.id == bootstrap_role || role.name.starts_with("pg_")) {
    throw SqlError(SqlState::DependentObjectsStillExist, "cannot drop role {} because the system requires it",
                   role.name);
  }
  for (const DatabaseDef& database : cluster.databases) {
    const auto concerns_role = [&](const DefaultGrants& defaults) {
      return defaults.role == role.id || mentions_role(defaults.grants, role.id);
    };
    if (database.access.owner == role.id || mentions_role(database.access.grants, role.id)) {
      throw role_is_needed(role.name, "database " + database.name);
    }
    if (std::ranges::any_of(database.default_grants, concerns_role)) {
      throw role_is_needed(role.name, "default privileges in database " + database.name);
    }
  }
}

}  // namespace

void require_alteration(Draft& draft, ObjectId role, bool is_self_service) {
  const Rights rights = own_rights(draft);
  const Cluster& cluster = draft.catalog().cluster();
  check_unreserved(cluster.role_name(role));
  if (rights.is_superuser() || (is_self_service && role == rights.role())) return;
  if (!rights.has(&RoleDef::create_role)) throw refusal("permission denied to alter role");
  // Whoever sets a role's password can become that role, and any that it is a member of.
  for (const ObjectId reached : memberships_of(cluster, role, false)) {
    if (cluster.find_role(reached)->superuser) throw refusal("must be superuser to alter superusers");
  }
}

std::string create_role(Draft& draft, const PgQuery__CreateRoleStmt& statement) {
  const std::vector<Option> options = distinct_options_of(FIRN_NODES(statement, options));
  if (!own_rights(draft).has(&RoleDef::create_role)) throw refusal("permission denied to create role");
  check_new_role_name(draft.catalog().cluster(), statement.role);
  RoleDef role{.id = ObjectId{draft.catalog().cluster().next_role_id},
               .name = statement.role,
               .login = statement.stmt_type == PG_QUERY__ROLE_STMT_TYPE__ROLESTMT_USER};
  for (const Option& option : options) apply_role_option(draft, role, option);
  edit_cluster(draft, [&](Cluster& cluster) {
    cluster.roles.push_back(role);
    ++cluster.next_role_id;
  });
  for (const Option& option : options) apply_membership_option(draft, role.id, option, true);
  return "CREATE ROLE";
}

std::string alter_role(Draft& draft, const PgQuery__AlterRoleStmt& statement) {
  const std::vector<Option> options = distinct_options_of(FIRN_NODES(statement, options));
  RoleDef role = *draft.catalog().cluster().find_role(role_of(draft, *statement.role));
  const auto is_only = [&](std::string_view name) { return options.size() == 1 && options.front().name == name; };
  if (!is_only("rolemembers")) require_alteration(draft, role.id, is_only("password"));
  for (const Option& option : options) apply_role_option(draft, role, option);
  if (role.id == bootstrap_role && !role.superuser) throw not_supported("taking SUPERUSER from the first role");
  edit_cluster(draft, [&](Cluster& cluster) { cluster.edit_role(role.id) = role; });
  for (const Option& option : options) apply_membership_option(draft, role.id, option, statement.action > 0);
  return "ALTER ROLE";
}

std::string rename_role(Draft& draft, const PgQuery__RenameStmt& statement) {
  const ObjectId role = draft.catalog().cluster().role_named(statement.subname).id;
  check_not_in_use(draft, role, SqlState::FeatureNotSupported, "renamed");
  check_new_role_name(draft.catalog().cluster(), statement.newname);
  require_alteration(draft, role);
  edit_cluster(draft, [&](Cluster& cluster) { cluster.edit_role(role).name = statement.newname; });
  return "ALTER ROLE";
}

std::string comment_on_role(Draft& draft, const PgQuery__CommentStmt& statement) {
  const ObjectId role = draft.catalog().cluster().role_named(string_of(statement.object)).id;
  require_alteration(draft, role);
  edit_cluster(draft, [&](Cluster& cluster) { cluster.edit_role(role).comment = statement.comment; });
  return "COMMENT";
}

std::string drop_role(Draft& draft, const PgQuery__DropRoleStmt& statement) {
  if (!own_rights(draft).has(&RoleDef::create_role)) throw refusal("permission denied to drop role");
  for (const Node* node : FIRN_NODES(statement, roles)) {
    const PgQuery__RoleSpec& name = *node->role_spec;
    if (name.roletype != PG_QUERY__ROLE_SPEC_TYPE__ROLESPEC_CSTRING) {
      throw SqlError(SqlState::InvalidParameterValue, "DROP ROLE needs the name of a role");
    }
    const RoleDef* role = draft.catalog().cluster().find_role(name.rolename);
    if (role == nullptr) {
      draft.skip_or_throw(statement.missing_ok,
                          SqlError(SqlState::UndefinedObject, "role \"{}\" does not exist", name.rolename));
      continue;
    }
    const ObjectId id = role->id;
    check_not_in_use(draft, id, SqlState::ObjectInUse, "dropped");
    check_nothing_in_cluster_needs(draft.catalog().cluster(), *role);
    require_alteration(draft, id);
    edit_cluster(draft, [&](Cluster& cluster) {
      std::erase_if(cluster.roles, [&](const RoleDef& each) { return each.id == id; });
      std::erase_if(cluster.memberships, [&](const Membership& each) { return each.role == id || each.member == id; });
      std::erase_if(cluster.login_settings, [&](const LoginSettings& each) { return each.role == id; });
    });
  }
  return "DROP ROLE";
}

}  // namespace firn::sql::ddl::access
