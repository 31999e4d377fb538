// The views of information_schema about schemas, relations, their columns and their constraints.
#include "engine/system/standard_sql.hpp"

namespace firn::engine {
namespace {

using standard::add_view;

void add_relation_lists(SystemViews& views) {
  add_view(views, "information_schema_catalog_name", "catalog_name", "SELECT current_database()");
  add_view(views, "schemata",
           "catalog_name, schema_name, schema_owner, NO_NAME(default_character_set), sql_path varchar=NULL", R"(
      SELECT current_database(), nspname, pg_get_userbyid(nspowner) FROM pg_namespace
      WHERE OWNED(nspowner) OR has_schema_privilege(oid, 'CREATE, USAGE'))");
  add_view(views, "tables", R"(
      NAME(table), table_type varchar, self_referencing_column_name=NULL, reference_generation varchar=NULL,
      NO_NAME(user_defined_type), is_insertable_into varchar, is_typed varchar=NO, commit_action varchar=NULL)",
           R"(
      SELECT RELATION(c),
             CASE WHEN relpersistence = 't' THEN 'LOCAL TEMPORARY' WHEN relkind = 'r' THEN 'BASE TABLE' ELSE 'VIEW' END,
             YES(pg_relation_is_updatable(c.oid, false) & 8 <> 0)
      FROM pg_class c WHERE relkind IN ('r', 'v') AND SHOWN(c))");
  add_view(views, "views", R"(
      NAME(table), view_definition varchar, check_option varchar, is_updatable varchar, is_insertable_into varchar,
      is_trigger_updatable varchar, is_trigger_deletable varchar, is_trigger_insertable_into varchar)",
           R"(
      SELECT RELATION(c), CASE WHEN OWNED(relowner) THEN pg_get_viewdef(c.oid) END,
             CASE WHEN 'check_option=cascaded' = ANY (reloptions) THEN 'CASCADED'
                  WHEN 'check_option=local' = ANY (reloptions) THEN 'LOCAL' ELSE 'NONE' END,
             YES(pg_relation_is_updatable(c.oid, false) & 20 = 20), YES(pg_relation_is_updatable(c.oid, false) & 8 = 8),
             YES(instead & 16 <> 0), YES(instead & 8 <> 0), YES(instead & 4 <> 0)
      FROM pg_class c
      LEFT JOIN (SELECT tgrelid, bit_or(tgtype::int) instead FROM pg_trigger WHERE tgtype & 64 <> 0 GROUP BY 1) t
             ON tgrelid = c.oid
      WHERE relkind = 'v' AND SHOWN(c))");
  add_view(views, "view_table_usage", "NAME(view), NAME(table)", R"(
      SELECT RELATION(v), RELATION(t) FROM pg_class v, pg_depend, pg_class t
      WHERE v.relkind = 'v' AND classid = 'pg_rewrite'::regclass AND objid = v.oid AND deptype = 'n'
        AND refobjid = t.oid AND t.relkind IN ('r', 'v') AND OWNED(t.relowner))");
  add_view(views, "sequences", R"(
      NAME(sequence), data_type varchar, DIGITS(), start_value varchar, minimum_value varchar, maximum_value varchar,
      increment varchar, cycle_option varchar)",
           R"(
      SELECT RELATION(c), format_type(seqtypid, NULL), DIGITS(seqtypid, -1), seqstart, seqmin, seqmax, seqincrement,
             YES(seqcycle)
      FROM pg_class c JOIN pg_sequence ON seqrelid = c.oid
      WHERE c.oid NOT IN (SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype = 'i')
        AND (OWNED(relowner) OR has_sequence_privilege(c.oid, 'SELECT, UPDATE, USAGE'))
        AND NOT pg_is_other_temp_schema(relnamespace))");
}

void add_column_lists(SystemViews& views) {
  // t is the declared type, and b the one that the values have.
  const std::string typed_columns = R"(
      FROM pg_attribute JOIN pg_class c ON c.oid = attrelid JOIN pg_type t ON t.oid = atttypid
      JOIN pg_type b ON b.oid = CASE t.typtype WHEN 'd' THEN t.typbasetype ELSE t.oid END)";
  add_view(views, "columns", R"(
      NAME(table), column_name, ordinal_position int4, column_default varchar, is_nullable varchar, data_type varchar,
      LENGTHS(), DIGITS(), MOMENT(), NO_NAME(character_set), NO_NAME(collation), NAME(domain), NAME(udt),
      NO_NAME(scope), maximum_cardinality int4=NULL, dtd_identifier, is_self_referencing varchar=NO,
      is_identity varchar, identity_generation varchar, identity_start varchar, identity_increment varchar,
      identity_maximum varchar, identity_minimum varchar, identity_cycle varchar, is_generated varchar,
      generation_expression varchar, is_updatable varchar)",
           R"(
      SELECT RELATION(c), attname, attnum, CASE attgenerated WHEN '' THEN pg_get_expr(adbin, adrelid) END,
             YES(NOT (attnotnull OR t.typnotnull)), KIND(b), LENGTHS(b.oid, greatest(atttypmod, t.typtypmod)),
             DIGITS(b.oid, greatest(atttypmod, t.typtypmod)), MOMENT(b.oid, greatest(atttypmod, t.typtypmod)),
             CASE t.typtype WHEN 'd' THEN current_database() END, d.nspname, CASE t.typtype WHEN 'd' THEN t.typname END,
             TYPE(b), attnum, YES(attidentity <> ''),
             CASE attidentity WHEN 'a' THEN 'ALWAYS' WHEN 'd' THEN 'BY DEFAULT' END, seqstart, seqincrement, seqmax,
             seqmin, YES(seqcycle), CASE attgenerated WHEN '' THEN 'NEVER' ELSE 'ALWAYS' END,
             CASE attgenerated WHEN 's' THEN pg_get_expr(adbin, adrelid) END,
             YES(pg_column_is_updatable(c.oid, attnum, false)))" +
               typed_columns + R"(
      LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
      LEFT JOIN pg_namespace d ON d.oid = t.typnamespace AND t.typtype = 'd'
      LEFT JOIN (pg_depend JOIN pg_sequence ON classid = 'pg_class'::regclass AND objid = seqrelid AND deptype = 'i')
             ON refobjid = attrelid AND refobjsubid = attnum
      WHERE relkind IN ('r', 'v') AND NOT pg_is_other_temp_schema(relnamespace)
        AND (OWNED(relowner) OR has_column_privilege(c.oid, attnum, 'SELECT, INSERT, UPDATE, REFERENCES')))");
  add_view(views, "attributes", R"(
      NAME(udt), attribute_name, ordinal_position int4, attribute_default varchar=NULL, is_nullable varchar=YES,
      data_type varchar, LENGTHS(), NO_NAME(character_set), NO_NAME(collation), DIGITS(), MOMENT(), NAME(attribute_udt),
      NO_NAME(scope), maximum_cardinality int4=NULL, dtd_identifier, is_derived_reference_attribute varchar=NO)",
           R"(
      SELECT RELATION(c), attname, attnum, KIND(t), LENGTHS(b.oid, greatest(atttypmod, t.typtypmod)),
             DIGITS(b.oid, greatest(atttypmod, t.typtypmod)), MOMENT(b.oid, greatest(atttypmod, t.typtypmod)), TYPE(t),
             attnum)" +
               typed_columns + " WHERE relkind = 'c'");
  add_view(
      views, "column_udt_usage", "NAME(udt), NAME(table), column_name",
      "SELECT TYPE(b), RELATION(c), attname" + typed_columns + " WHERE relkind IN ('r', 'v') AND OWNED(b.typowner)");
  add_view(views, "column_domain_usage", "NAME(domain), NAME(table), column_name",
           "SELECT TYPE(t), RELATION(c), attname" + typed_columns +
               " WHERE relkind IN ('r', 'v') AND t.typtype = 'd' AND OWNED(t.typowner)");
}

// The standard counts NOT NULL as a check, which needs a name.
void add_constraint_lists(SystemViews& views) {
  const std::string not_null_name = "PLACE(relnamespace), format('%s_%s_%s_not_null', relnamespace, c.oid, attnum)";
  const std::string not_null_columns =
      " FROM pg_class c JOIN pg_attribute ON attrelid = c.oid WHERE relkind = 'r' AND attnotnull";
  add_view(views, "table_constraints", R"(
      NAME(constraint), NAME(table), constraint_type varchar, is_deferrable varchar, initially_deferred varchar,
      enforced varchar=YES, nulls_distinct varchar)",
           R"(
      SELECT PLACE(connamespace), conname, RELATION(c),
             CASE contype WHEN 'c' THEN 'CHECK' WHEN 'f' THEN 'FOREIGN KEY' WHEN 'p' THEN 'PRIMARY KEY' ELSE 'UNIQUE' END,
             YES(condeferrable), YES(condeferred), CASE contype WHEN 'u' THEN YES(NOT indnullsnotdistinct) END
      FROM pg_constraint JOIN pg_class c ON c.oid = conrelid LEFT JOIN pg_index ON indexrelid = conindid
      WHERE contype <> 't' AND SHOWN(c)
      UNION ALL SELECT )" +
               not_null_name + ", RELATION(c), 'CHECK', 'NO', 'NO', NULL" + not_null_columns + " AND SHOWN(c)");
  add_view(views, "check_constraints", "NAME(constraint), check_clause varchar",
           R"(
      SELECT PLACE(connamespace), conname, substr(pg_get_constraintdef(k.oid), 7)
      FROM pg_constraint k LEFT JOIN pg_class c ON c.oid = conrelid LEFT JOIN pg_type t ON t.oid = contypid
      WHERE contype = 'c' AND OWNED(coalesce(relowner, typowner))
      UNION ALL SELECT )" +
               not_null_name + ", attname || ' IS NOT NULL'" + not_null_columns + " AND OWNED(relowner)");
  add_view(views, "key_column_usage",
           "NAME(constraint), NAME(table), column_name, ordinal_position int4, position_in_unique_constraint int4", R"(
      SELECT PLACE(connamespace), conname, RELATION(c), attname, array_position(conkey, attnum),
             CASE contype WHEN 'f' THEN array_position(indkey, confkey[array_position(conkey, attnum)]) + 1 END
      FROM pg_constraint JOIN pg_class c ON c.oid = conrelid
      JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY (conkey) JOIN pg_index ON indexrelid = conindid
      WHERE SHOWN(c))");
  const auto rule = [](const std::string& action) {
    return ", CASE k." + action + R"( WHEN 'a' THEN 'NO ACTION' WHEN 'r' THEN 'RESTRICT' WHEN 'c' THEN 'CASCADE'
                                      WHEN 'n' THEN 'SET NULL' ELSE 'SET DEFAULT' END)";
  };
  add_view(views, "referential_constraints",
           "NAME(constraint), NAME(unique_constraint), match_option varchar, update_rule varchar, delete_rule varchar",
           R"(
      SELECT PLACE(k.connamespace), k.conname, CASE WHEN u.oid IS NOT NULL THEN current_database() END, nspname,
             u.conname, CASE k.confmatchtype WHEN 'f' THEN 'FULL' ELSE 'NONE' END)" +
               rule("confupdtype") + rule("confdeltype") + R"(
      FROM pg_constraint k JOIN pg_class c ON c.oid = k.conrelid
      LEFT JOIN (pg_constraint u JOIN pg_namespace s ON s.oid = u.connamespace)
             ON u.conindid = k.conindid AND u.contype IN ('p', 'u')
      WHERE k.contype = 'f' AND SHOWN(c))");
  const std::string used_tables =
      " FROM pg_constraint JOIN pg_class c ON c.oid = CASE contype WHEN 'f' THEN confrelid ELSE conrelid END";
  add_view(
      views, "constraint_column_usage", "NAME(table), column_name, NAME(constraint)",
      "SELECT RELATION(c), attname, PLACE(connamespace), conname" + used_tables +
          " JOIN pg_attribute ON attrelid = c.oid AND attnum = ANY (coalesce(confkey, conkey)) WHERE OWNED(relowner)");
  add_view(
      views, "constraint_table_usage", "NAME(table), NAME(constraint)",
      "SELECT RELATION(c), PLACE(connamespace), conname" + used_tables + " WHERE conindid <> 0 AND OWNED(relowner)");
}

}  // namespace

void add_standard_relations(SystemViews& views) {
  add_relation_lists(views);
  add_column_lists(views);
  add_constraint_lists(views);
}

}  // namespace firn::engine
