// The catalogs of databases and roles.
#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/definition.hpp"

namespace firn::engine {
namespace {

void read_databases(SessionState& session, SystemRows& rows) {
  // Clients take an oid below this to be that of a built-in object.
  constexpr uint32_t first_oid = 16384;
  for (const std::shared_ptr<Database>& database : session.services.databases.list()) {
    rows.add(
        {first_oid + static_cast<uint32_t>(raw(database->id())), database->name(), sql::bootstrap_role, std::nullopt});
  }
}

void read_roles(SessionState& session, SystemRows& rows) {
  rows.add({session.inspector.role_name(sql::bootstrap_role), sql::bootstrap_role});
}

}  // namespace

void add_database_tables(SystemViews& views) {
  views.table("pg_database", 1262, R"(
      oid oid, datname name, datdba oid, encoding int4=6, datlocprovider char=c, datistemplate bool=f,
      datallowconn bool=t, datconnlimit int4=-1, datfrozenxid xid=0, datminmxid xid=0, dattablespace oid=1663,
      datcollate text=C, datctype text=C, daticulocale text=NULL, datcollversion text=NULL, datacl _aclitem)",
              read_databases);
  views.view("pg_roles", R"(
      rolname name, rolsuper bool=t, rolinherit bool=t, rolcreaterole bool=t, rolcreatedb bool=t, rolcanlogin bool=t,
      rolreplication bool=t, rolconnlimit int4=-1, rolpassword text=********, rolvaliduntil timestamptz=NULL,
      rolbypassrls bool=t, rolconfig _text=NULL, oid oid)",
             read_roles);
  views.table("pg_auth_members", 1261, "roleid oid, member oid, grantor oid, admin_option bool");
  views.table("pg_db_role_setting", 2964, "setdatabase oid, setrole oid, setconfig _text");
}

}  // namespace firn::engine
