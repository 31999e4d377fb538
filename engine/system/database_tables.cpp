// The catalogs of databases and roles.
#include "engine/session/session_state.hpp"
#include "engine/system/cells.hpp"
#include "sql/access/rights.hpp"

namespace firn::engine {
namespace {

constexpr uint32_t database_catalog = 1262;
constexpr uint32_t role_catalog = 1260;

const sql::Cluster& cluster_of(const SessionState& session) { return session.catalog->catalog.cluster(); }

void read_databases(SessionState& session, SystemRows& rows) {
  for (const sql::DatabaseDef& database : cluster_of(session).databases) {
    rows.add({sql::DatabaseDef::oid_of(database.id), database.name, database.access.owner, database.allows_connections,
              database.connection_limit, acl_cell(session, database.access)});
  }
}

void read_roles_with_passwords(SessionState& session, SystemRows& rows) {
  if (!sql::Rights(session.catalog->catalog, session.identity.current_role()).is_superuser()) {
    throw SqlError(SqlState::InsufficientPrivilege, "permission denied for table pg_authid");
  }
  for (const sql::RoleDef& role : cluster_of(session).roles) {
    rows.add({role.id, role.name, role.superuser, role.inherit, role.create_role, role.create_database, role.login,
              role.replication, role.bypass_row_security, role.connection_limit, null_if_empty(role.verifier),
              role.valid_until});
  }
}

void read_roles(SessionState& session, SystemRows& rows) {
  for (const sql::RoleDef& role : cluster_of(session).roles) {
    Cell configuration = std::nullopt;
    for (const sql::LoginSettings& settings : cluster_of(session).login_settings) {
      if (settings.role == role.id && settings.database == StorageId::None) configuration = settings.assignments;
    }
    rows.add({role.name, role.superuser, role.inherit, role.create_role, role.create_database, role.login,
              role.replication, role.connection_limit, role.valid_until, role.bypass_row_security, configuration,
              role.id});
  }
}

void read_memberships(SessionState& session, SystemRows& rows) {
  for (const sql::Membership& each : cluster_of(session).memberships)
    rows.add({each.role, each.member, each.grantor, each.admin});
}

void read_login_settings(SessionState& session, SystemRows& rows) {
  for (const sql::LoginSettings& each : cluster_of(session).login_settings) {
    rows.add({sql::DatabaseDef::oid_of(each.database), each.role, each.assignments});
  }
}

// They have no ids of their own. These are above those of any object.
void read_default_grants(SessionState& session, SystemRows& rows) {
  uint32_t oid = 4'000'000'000;
  for (const sql::DefaultGrants& each : session.catalog->catalog.database().default_grants) {
    rows.add({oid++, each.role, each.schema, each.kind, acl_cell(session, sql::Access{each.role, false, each.grants})});
  }
}

void read_shared_comments(SessionState& session, SystemRows& rows) {
  for (const sql::DatabaseDef& database : cluster_of(session).databases) {
    if (!database.comment.empty())
      rows.add({sql::DatabaseDef::oid_of(database.id), database_catalog, database.comment});
  }
  for (const sql::RoleDef& role : cluster_of(session).roles) {
    if (!role.comment.empty()) rows.add({role.id, role_catalog, role.comment});
  }
}

void add_role_tables(SystemViews& views) {
  views.table("pg_authid", role_catalog, R"(
      oid oid, rolname name, rolsuper bool, rolinherit bool, rolcreaterole bool, rolcreatedb bool, rolcanlogin bool,
      rolreplication bool, rolbypassrls bool, rolconnlimit int4, rolpassword text, rolvaliduntil timestamptz)",
              read_roles_with_passwords);
  views.view("pg_roles", R"(
      rolname name, rolsuper bool, rolinherit bool, rolcreaterole bool, rolcreatedb bool, rolcanlogin bool,
      rolreplication bool, rolconnlimit int4, rolpassword text=********, rolvaliduntil timestamptz,
      rolbypassrls bool, rolconfig _text, oid oid)",
             read_roles);
  constexpr std::string_view user_columns = R"(
      usename name, usesysid oid, usecreatedb bool, usesuper bool, userepl bool, usebypassrls bool, passwd text,
      valuntil timestamptz, useconfig _text)";
  views.view("pg_user", user_columns, R"(
      SELECT rolname, oid, rolcreatedb, rolsuper, rolreplication, rolbypassrls, rolpassword, rolvaliduntil, rolconfig
      FROM pg_roles WHERE rolcanlogin)");
  views.view("pg_shadow", user_columns, R"(
      SELECT usename, usesysid, usecreatedb, usesuper, userepl, usebypassrls, rolpassword, valuntil, useconfig
      FROM pg_user JOIN pg_authid ON oid = usesysid)");
  views.view("pg_group", "groname name, grosysid oid, grolist _oid", R"(
      SELECT rolname, oid, ARRAY(SELECT member FROM pg_auth_members WHERE roleid = r.oid)
      FROM pg_roles r WHERE NOT rolcanlogin)");
  views.table("pg_auth_members", 1261, "roleid oid, member oid, grantor oid, admin_option bool", read_memberships);
}

}  // namespace

void add_database_tables(SystemViews& views) {
  add_role_tables(views);
  views.table("pg_database", database_catalog, R"(
      oid oid, datname name, datdba oid, encoding int4=6, datlocprovider char=c, datistemplate bool=f,
      datallowconn bool, datconnlimit int4, datfrozenxid xid=0, datminmxid xid=0, dattablespace oid=1663,
      datcollate text=C, datctype text=C, daticulocale text=NULL, datcollversion text=NULL, datacl _aclitem)",
              read_databases);
  views.table("pg_db_role_setting", 2964, "setdatabase oid, setrole oid, setconfig _text", read_login_settings);
  views.table("pg_default_acl", 826,
              "oid oid, defaclrole oid, defaclnamespace oid, defaclobjtype char, defaclacl _aclitem",
              read_default_grants);
  views.table("pg_shdescription", 2396, "objoid oid, classoid oid, description text", read_shared_comments);
}

}  // namespace firn::engine
