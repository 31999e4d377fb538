// The views that list relations by name, and their statistics. A count that firn does not keep is NULL.
#include "engine/system/definition.hpp"

namespace firn::engine {
namespace {

void add_listings(SystemViews& views) {
  views.view("pg_tables", R"(
      schemaname name, tablename name, tableowner name, tablespace name=NULL, hasindexes bool, hasrules bool=f,
      hastriggers bool, rowsecurity bool=f)",
             R"(SELECT nspname, relname, pg_get_userbyid(relowner), relhasindex, relhastriggers
                FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind = 'r')");
  views.view("pg_views", "schemaname name, viewname name, viewowner name, definition text",
             R"(SELECT nspname, relname, pg_get_userbyid(relowner), pg_get_viewdef(c.oid)
                FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind = 'v')");
  views.view("pg_matviews", R"(
      schemaname name, matviewname name, matviewowner name, tablespace name=NULL, hasindexes bool, ispopulated bool,
      definition text)",
             R"(SELECT nspname, relname, pg_get_userbyid(relowner), relhasindex, relispopulated, pg_get_viewdef(c.oid)
                FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind = 'm')");
  views.view("pg_indexes", "schemaname name, tablename name, indexname name, tablespace name=NULL, indexdef text",
             R"(SELECT nspname, t.relname, i.relname, pg_get_indexdef(i.oid)
                FROM pg_index JOIN pg_class t ON t.oid = indrelid JOIN pg_class i ON i.oid = indexrelid
                JOIN pg_namespace n ON n.oid = t.relnamespace)");
  views.view("pg_sequences", R"(
      schemaname name, sequencename name, sequenceowner name, data_type regtype, start_value int8, min_value int8,
      max_value int8, increment_by int8, cycle bool, cache_size int8, last_value int8)",
             R"(SELECT nspname, relname, pg_get_userbyid(relowner), seqtypid, seqstart, seqmin, seqmax, seqincrement,
                       seqcycle, seqcache,
                       CASE WHEN has_sequence_privilege(seqrelid, 'SELECT, USAGE') THEN pg_sequence_last_value(seqrelid) END
                FROM pg_sequence JOIN pg_class c ON c.oid = seqrelid JOIN pg_namespace n ON n.oid = relnamespace)");
}

// `name` has a gap for all, user or sys.
void add_by_owner(SystemViews& views, std::string_view name, std::string_view columns, std::string_view query) {
  static constexpr std::pair<std::string_view, std::string_view> selections[] = {
      {"all", ""},
      {"user", " AND nspname NOT IN ('pg_catalog', 'information_schema')"},
      {"sys", " AND nspname IN ('pg_catalog', 'information_schema')"}};
  for (const auto& [word, condition] : selections) {
    views.view(std::string(name).replace(name.find('*'), 1, word), columns, std::string(query).append(condition));
  }
}

void add_relation_statistics(SystemViews& views) {
  const std::string tables = " FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind IN ('r', 'm')";
  const std::string_view indexes = R"(
      SELECT t.oid, i.oid, nspname, t.relname, i.relname FROM pg_index, pg_class t, pg_class i, pg_namespace n
      WHERE t.oid = indrelid AND i.oid = indexrelid AND n.oid = t.relnamespace)";
  add_by_owner(views, "pg_stat_*_tables", R"(
      relid oid, schemaname name, relname name, seq_scan int8=NULL, seq_tup_read int8=NULL, idx_scan int8=NULL,
      idx_tup_fetch int8=NULL, n_tup_ins int8, n_tup_upd int8, n_tup_del int8, n_tup_hot_upd int8=NULL,
      n_live_tup int8, n_dead_tup int8=NULL, n_mod_since_analyze int8=NULL, n_ins_since_vacuum int8=NULL,
      last_vacuum timestamptz=NULL, last_autovacuum timestamptz=NULL, last_analyze timestamptz=NULL,
      last_autoanalyze timestamptz=NULL, vacuum_count int8=NULL, autovacuum_count int8=0, analyze_count int8=NULL,
      autoanalyze_count int8=0)",
               R"(SELECT c.oid, nspname, relname, pg_stat_get_tuples_inserted(c.oid), pg_stat_get_tuples_updated(c.oid),
                         pg_stat_get_tuples_deleted(c.oid), pg_stat_get_live_tuples(c.oid))" +
                   tables);
  add_by_owner(views, "pg_stat_*_indexes", R"(
      relid oid, indexrelid oid, schemaname name, relname name, indexrelname name, idx_scan int8=NULL,
      idx_tup_read int8=NULL, idx_tup_fetch int8=NULL)",
               indexes);
  // There is no buffer pool, so no block is ever read or hit.
  add_by_owner(views, "pg_statio_*_tables", R"(
      relid oid, schemaname name, relname name, heap_blks_read int8=0, heap_blks_hit int8=0, idx_blks_read int8=0,
      idx_blks_hit int8=0, toast_blks_read int8=NULL, toast_blks_hit int8=NULL, tidx_blks_read int8=NULL,
      tidx_blks_hit int8=NULL)",
               "SELECT c.oid, nspname, relname" + tables);
  add_by_owner(views, "pg_statio_*_indexes", R"(
      relid oid, indexrelid oid, schemaname name, relname name, indexrelname name, idx_blks_read int8=0,
      idx_blks_hit int8=0)",
               indexes);
  add_by_owner(
      views, "pg_statio_*_sequences", "relid oid, schemaname name, relname name, blks_read int8=0, blks_hit int8=0",
      "SELECT c.oid, nspname, relname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE relkind = 'S'");
}

void add_server_statistics(SystemViews& views) {
  views.view(
      "pg_stat_database", R"(
      datid oid, datname name, numbackends int4, xact_commit int8=NULL, xact_rollback int8=NULL, blks_read int8=0,
      blks_hit int8=0, tup_returned int8=NULL, tup_fetched int8=NULL, tup_inserted int8=NULL, tup_updated int8=NULL,
      tup_deleted int8=NULL, conflicts int8=0, temp_files int8=0, temp_bytes int8=0, deadlocks int8=NULL,
      checksum_failures int8=NULL, checksum_last_failure timestamptz=NULL, blk_read_time float8=0,
      blk_write_time float8=0, session_time float8=NULL, active_time float8=NULL, idle_in_transaction_time float8=NULL,
      sessions int8=NULL, sessions_abandoned int8=NULL, sessions_fatal int8=NULL, sessions_killed int8=NULL,
      stats_reset timestamptz=NULL)",
      "SELECT oid, datname, (SELECT count(*) FROM pg_stat_activity a WHERE a.datname = d.datname) FROM pg_database d");
  views.view("pg_stat_database_conflicts", R"(
      datid oid, datname name, confl_tablespace int8=0, confl_lock int8=0, confl_snapshot int8=0,
      confl_bufferpin int8=0, confl_deadlock int8=0)",
             "SELECT oid, datname FROM pg_database");
  views.view("pg_stat_archiver", R"(
      archived_count int8=0, last_archived_wal text=NULL, last_archived_time timestamptz=NULL, failed_count int8=0,
      last_failed_wal text=NULL, last_failed_time timestamptz=NULL, stats_reset timestamptz=NULL)",
             "SELECT");
  views.view("pg_stat_bgwriter", R"(
      checkpoints_timed int8=0, checkpoints_req int8=NULL, checkpoint_write_time float8=NULL,
      checkpoint_sync_time float8=NULL, buffers_checkpoint int8=0, buffers_clean int8=0, maxwritten_clean int8=0,
      buffers_backend int8=0, buffers_backend_fsync int8=0, buffers_alloc int8=0, stats_reset timestamptz=NULL)",
             "SELECT");
  views.view("pg_stat_user_functions",
             "funcid oid, schemaname name, funcname name, calls int8, total_time float8, self_time float8");
  views.table("pg_tablespace", 1213,
              "oid oid, spcname name, spcowner oid=10, spcacl _aclitem=NULL, spcoptions _text=NULL",
              [](SessionState&, SystemRows& rows) {
                rows.add({1663, "pg_default"});
                rows.add({1664, "pg_global"});
              });
}

}  // namespace

void add_relation_views(SystemViews& views) {
  add_listings(views);
  add_relation_statistics(views);
  add_server_statistics(views);
}

}  // namespace firn::engine
