// The views of information_schema about routines, triggers, types, roles and privileges.
#include "engine/system/standard_sql.hpp"

namespace firn::engine {
namespace {

using standard::add_view;

constexpr std::string_view specific_name = "PLACE(pronamespace), proname || '_' || p.oid";

void add_routine_lists(SystemViews& views) {
  const std::string select = std::string("SELECT ").append(specific_name);
  const std::string is_shown = " WHERE OWNED(proowner) OR has_function_privilege(p.oid, 'EXECUTE')";
  add_view(views, "routines", R"(
      NAME(specific), NAME(routine), routine_type varchar, NO_NAME(module), NO_NAME(udt), data_type varchar,
      LENGTHS(=NULL), NO_NAME(character_set), NO_NAME(collation), DIGITS(=NULL), MOMENT(=NULL), NAME(type_udt),
      NO_NAME(scope), maximum_cardinality int4=NULL, dtd_identifier, routine_body varchar, routine_definition varchar,
      external_name varchar=NULL, external_language varchar, parameter_style varchar=GENERAL, is_deterministic varchar,
      sql_data_access varchar=MODIFIES, is_null_call varchar, sql_path varchar=NULL, schema_level_routine varchar=YES,
      max_dynamic_result_sets int4=0, is_user_defined_cast varchar=NULL, is_implicitly_invocable varchar=NULL,
      security_type varchar, NO_NAME(to_sql_specific), as_locator varchar=NO, created timestamptz=NULL,
      last_altered timestamptz=NULL, new_savepoint_level varchar=NULL, is_udt_dependent varchar=NO)",
           select + R"(,
             PLACE(pronamespace), proname, CASE prokind WHEN 'f' THEN 'FUNCTION' WHEN 'p' THEN 'PROCEDURE' END,
             CASE WHEN prokind <> 'p' THEN KIND(t) END, CASE WHEN prokind <> 'p' THEN current_database() END, s.nspname,
             typname, CASE WHEN prokind <> 'p' THEN 0 END, CASE lanname WHEN 'sql' THEN 'SQL' ELSE 'EXTERNAL' END,
             CASE WHEN OWNED(proowner) THEN prosrc END, upper(lanname), YES(provolatile = 'i'),
             CASE WHEN prokind <> 'p' THEN YES(proisstrict) END, CASE WHEN prosecdef THEN 'DEFINER' ELSE 'INVOKER' END
      FROM pg_proc p JOIN pg_language l ON l.oid = prolang
      LEFT JOIN (pg_type t JOIN pg_namespace s ON s.oid = typnamespace) ON t.oid = prorettype AND prokind <> 'p')" +
               is_shown);
  add_view(views, "parameters", R"(
      NAME(specific), ordinal_position int4, parameter_mode varchar, is_result varchar=NO, as_locator varchar=NO,
      parameter_name, data_type varchar, LENGTHS(=NULL), NO_NAME(character_set), NO_NAME(collation), DIGITS(=NULL),
      MOMENT(=NULL), NAME(udt), NO_NAME(scope), maximum_cardinality int4=NULL, dtd_identifier,
      parameter_default varchar)",
           select + R"(, a.n,
             CASE proargmodes[a.n] WHEN 'o' THEN 'OUT' WHEN 't' THEN 'OUT' WHEN 'b' THEN 'INOUT' ELSE 'IN' END,
             nullif(proargnames[a.n], ''), KIND(t), TYPE(t), a.n,
             CASE WHEN OWNED(proowner) THEN pg_get_function_arg_default(p.oid, a.n) END
      FROM pg_proc p CROSS JOIN information_schema._pg_expandarray(coalesce(proallargtypes, proargtypes::oid[])) a
      JOIN pg_type t ON t.oid = a.x)" +
               is_shown);
}

void add_trigger_lists(SystemViews& views) {
  add_view(views, "triggers", R"(
      NAME(trigger), event_manipulation varchar, event_object_catalog, event_object_schema, event_object_table,
      action_order int4, action_condition varchar, action_statement varchar, action_orientation varchar,
      action_timing varchar, action_reference_old_table, action_reference_new_table, action_reference_old_row=NULL,
      action_reference_new_row=NULL, created timestamptz=NULL)",
           R"(
      SELECT PLACE(relnamespace), tgname, event, RELATION(c),
             rank() OVER (PARTITION BY tgrelid, event, tgtype & 67 ORDER BY tgname),
             CASE WHEN OWNED(relowner) THEN substring(pg_get_triggerdef(g.oid), ' WHEN [(](.+)[)] EXECUTE FUNCTION ') END,
             substring(pg_get_triggerdef(g.oid), '^.* (EXECUTE FUNCTION .*)$'),
             CASE tgtype & 1 WHEN 1 THEN 'ROW' ELSE 'STATEMENT' END,
             CASE tgtype & 66 WHEN 2 THEN 'BEFORE' WHEN 64 THEN 'INSTEAD OF' ELSE 'AFTER' END, tgoldtable, tgnewtable
      FROM pg_trigger g JOIN pg_class c ON c.oid = tgrelid
      JOIN (VALUES (4, 'INSERT'), (8, 'DELETE'), (16, 'UPDATE')) e (mask, event) ON tgtype & mask <> 0
      WHERE SHOWN(c))");
  add_view(views, "triggered_update_columns",
           "NAME(trigger), event_object_catalog, event_object_schema, event_object_table, event_object_column", R"(
      SELECT PLACE(relnamespace), tgname, RELATION(c), attname
      FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid JOIN pg_attribute ON attrelid = tgrelid AND attnum = ANY (tgattr)
      WHERE SHOWN(c))");
}

void add_type_lists(SystemViews& views) {
  add_view(views, "domains", R"(
      NAME(domain), data_type varchar, LENGTHS(), NO_NAME(character_set), NO_NAME(collation), DIGITS(), MOMENT(),
      domain_default varchar, NAME(udt), NO_NAME(scope), maximum_cardinality int4=NULL, dtd_identifier=1)",
           R"(
      SELECT TYPE(t), KIND(b), LENGTHS(b.oid, t.typtypmod), DIGITS(b.oid, t.typtypmod), MOMENT(b.oid, t.typtypmod),
             pg_get_expr(t.typdefaultbin, 0), TYPE(b)
      FROM pg_type t JOIN pg_type b ON b.oid = t.typbasetype)");
  add_view(views, "domain_constraints",
           "NAME(constraint), NAME(domain), is_deferrable varchar=NO, initially_deferred varchar=NO",
           "SELECT PLACE(connamespace), conname, TYPE(t) FROM pg_constraint JOIN pg_type t ON t.oid = contypid");
  add_view(views, "collations", "NAME(collation), pad_attribute varchar=NO PAD",
           "SELECT PLACE(collnamespace), collname FROM pg_collation");
  add_view(views, "character_sets", R"(
      character_set_catalog=NULL, character_set_schema=NULL, character_set_name=UTF8, character_repertoire=UCS,
      form_of_use=UTF8, default_collate_catalog, default_collate_schema=pg_catalog, default_collate_name=ucs_basic)",
           "SELECT current_database()");
}

void add_privilege_lists(SystemViews& views) {
  add_view(views, "enabled_roles", "role_name", "SELECT rolname FROM pg_roles WHERE OWNED(oid)");
  add_view(views, "applicable_roles", "grantee, role_name, is_grantable varchar", R"(
      SELECT pg_get_userbyid(member), pg_get_userbyid(roleid), YES(admin_option) FROM pg_auth_members WHERE OWNED(member))");
  const std::string parties =
      "SELECT pg_get_userbyid(grantor), CASE grantee WHEN 0 THEN 'PUBLIC' ELSE pg_get_userbyid(grantee) END, ";
  const std::string to_own_roles = " AND (OWNED(grantor) OR grantee <> 0 AND OWNED(grantee))";
  const std::string to_anyone = " AND (grantee = 0 OR OWNED(grantor) OR OWNED(grantee))";
  const std::string relation_grants = "aclexplode(coalesce(relacl, acldefault('r', relowner)))";
  const std::string tables = parties + R"(RELATION(c), privilege_type, YES(is_grantable OR grantee = relowner),
      YES(privilege_type = 'SELECT') FROM pg_class c, )" +
                             relation_grants + " WHERE relkind IN ('r', 'v')";
  const std::string columns = parties + R"(RELATION(c), attname, privilege_type, YES(is_grantable OR grantee = relowner)
      FROM pg_class c JOIN pg_attribute ON attrelid = c.oid,
           LATERAL (SELECT * FROM aclexplode(attacl) UNION SELECT * FROM )" +
                              relation_grants + R"() g
      WHERE relkind IN ('r', 'v') AND privilege_type IN ('SELECT', 'INSERT', 'UPDATE', 'REFERENCES'))";
  const std::string routines =
      (parties + std::string(specific_name)) + R"(, PLACE(pronamespace), proname, privilege_type,
      YES(is_grantable OR grantee = proowner) FROM pg_proc p, aclexplode(coalesce(proacl, acldefault('f', proowner))) WHERE true)";
  const auto add_pair = [&](const std::string& kind, const std::string& list, const std::string& query) {
    add_view(views, kind + "_privileges", "grantor, grantee, " + list, query + to_anyone);
    add_view(views, "role_" + kind + "_grants", "grantor, grantee, " + list, query + to_own_roles);
  };
  add_pair("table", "NAME(table), privilege_type varchar, is_grantable varchar, with_hierarchy varchar", tables);
  add_pair("column", "NAME(table), column_name, privilege_type varchar, is_grantable varchar", columns);
  add_pair("routine", "NAME(specific), NAME(routine), privilege_type varchar, is_grantable varchar", routines);
}

}  // namespace

void add_standard_objects(SystemViews& views) {
  add_routine_lists(views);
  add_trigger_lists(views);
  add_type_lists(views);
  add_privilege_lists(views);
}

}  // namespace firn::engine
