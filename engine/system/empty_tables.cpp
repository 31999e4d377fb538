// The catalogs of features that firn lacks. Clients query them all the same, so they exist and are empty.
#include "engine/system/definition.hpp"

namespace firn::engine {
namespace {

void add_extensibility_tables(SystemViews& views) {
  views.table("pg_aggregate", 2600, R"(
      aggfnoid regproc, aggkind char, aggnumdirectargs int2, aggtransfn regproc, aggfinalfn regproc,
      aggcombinefn regproc, aggserialfn regproc, aggdeserialfn regproc, aggmtransfn regproc, aggminvtransfn regproc,
      aggmfinalfn regproc, aggfinalextra bool, aggmfinalextra bool, aggfinalmodify char, aggmfinalmodify char,
      aggsortop oid, aggtranstype oid, aggtransspace int4, aggmtranstype oid, aggmtransspace int4, agginitval text,
      aggminitval text)");
  views.table("pg_amop", 2602, R"(
      oid oid, amopfamily oid, amoplefttype oid, amoprighttype oid, amopstrategy int2, amoppurpose char,
      amopopr oid, amopmethod oid, amopsortfamily oid)");
  views.table("pg_amproc", 2603, R"(
      oid oid, amprocfamily oid, amproclefttype oid, amprocrighttype oid, amprocnum int2, amproc regproc)");
  views.table("pg_conversion", 2607, R"(
      oid oid, conname name, connamespace oid, conowner oid, conforencoding int4, contoencoding int4,
      conproc regproc, condefault bool)");
  views.table("pg_event_trigger", 3466, R"(
      oid oid, evtname name, evtevent name, evtowner oid, evtfoid oid, evtenabled char, evttags _text)");
  views.table("pg_opclass", 2616, R"(
      oid oid, opcmethod oid, opcname name, opcnamespace oid, opcowner oid, opcfamily oid, opcintype oid,
      opcdefault bool, opckeytype oid)");
  views.table("pg_opfamily", 2753, "oid oid, opfmethod oid, opfname name, opfnamespace oid, opfowner oid");
  views.table("pg_range", 3541, R"(
      rngtypid oid, rngsubtype oid, rngmultitypid oid, rngcollation oid, rngsubopc oid, rngcanonical regproc,
      rngsubdiff regproc)");
  views.table("pg_transform", 3576, "oid oid, trftype oid, trflang oid, trffromsql regproc, trftosql regproc");
  views.table("pg_ts_config", 3602, "oid oid, cfgname name, cfgnamespace oid, cfgowner oid, cfgparser oid");
  views.table("pg_ts_config_map", 3603, "mapcfg oid, maptokentype int4, mapseqno int4, mapdict oid");
  views.table("pg_ts_dict", 3600, R"(
      oid oid, dictname name, dictnamespace oid, dictowner oid, dicttemplate oid, dictinitoption text)");
  views.table("pg_ts_parser", 3601, R"(
      oid oid, prsname name, prsnamespace oid, prsstart regproc, prstoken regproc, prsend regproc,
      prsheadline regproc, prslextype regproc)");
  views.table("pg_ts_template", 3764, R"(
      oid oid, tmplname name, tmplnamespace oid, tmplinit regproc, tmpllexize regproc)");
}

void add_remote_data_tables(SystemViews& views) {
  views.table("pg_foreign_data_wrapper", 2328, R"(
      oid oid, fdwname name, fdwowner oid, fdwhandler oid, fdwvalidator oid, fdwacl _aclitem, fdwoptions _text)");
  views.table("pg_foreign_server", 1417, R"(
      oid oid, srvname name, srvowner oid, srvfdw oid, srvtype text, srvversion text, srvacl _aclitem,
      srvoptions _text)");
  views.table("pg_foreign_table", 3118, "ftrelid oid, ftserver oid, ftoptions _text");
  views.table("pg_user_mapping", 1418, "oid oid, umuser oid, umserver oid, umoptions _text");
  views.table("pg_publication", 6104, R"(
      oid oid, pubname name, pubowner oid, puballtables bool, pubinsert bool, pubupdate bool, pubdelete bool,
      pubtruncate bool, pubviaroot bool)");
  views.table("pg_publication_namespace", 6237, "oid oid, pnpubid oid, pnnspid oid");
  views.table("pg_publication_rel", 6106, R"(
      oid oid, prpubid oid, prrelid oid, prqual pg_node_tree, prattrs int2vector)");
  views.table("pg_replication_origin", 6000, "roident oid, roname text");
  views.table("pg_subscription", 6100, R"(
      oid oid, subdbid oid, subskiplsn text, subname name, subowner oid, subenabled bool, subbinary bool,
      substream bool, subtwophasestate char, subdisableonerr bool, subconninfo text, subslotname name,
      subsynccommit text, subpublications _text)");
  views.table("pg_subscription_rel", 6102, "srsubid oid, srrelid oid, srsubstate char, srsublsn text");
  views.view("pg_publication_tables", R"(
      pubname name, schemaname name, tablename name, attnames _name, rowfilter text)");
  views.view("pg_replication_slots", R"(
      slot_name name, plugin name, slot_type text, datoid oid, database name, temporary bool, active bool,
      active_pid int4, xmin xid, catalog_xmin xid, restart_lsn text, confirmed_flush_lsn text, wal_status text,
      safe_wal_size int8, two_phase bool)");
  views.view("pg_prepared_xacts", "transaction xid, gid text, prepared timestamptz, owner name, database name");
}

void add_other_absent_tables(SystemViews& views) {
  views.table("pg_inherits", 2611, "inhrelid oid, inhparent oid, inhseqno int4, inhdetachpending bool");
  views.table("pg_largeobject", 2613, "loid oid, pageno int4, data bytea");
  views.table("pg_largeobject_metadata", 2995, "oid oid, lomowner oid, lomacl _aclitem");
  views.table("pg_parameter_acl", 6243, "oid oid, parname text, paracl _aclitem");
  views.table("pg_partitioned_table", 3350, R"(
      partrelid oid, partstrat char, partnatts int2, partdefid oid, partattrs int2vector, partclass oidvector,
      partcollation oidvector, partexprs pg_node_tree)");
  views.table("pg_policy", 3256, R"(
      oid oid, polname name, polrelid oid, polcmd char, polpermissive bool, polroles _oid, polqual pg_node_tree,
      polwithcheck pg_node_tree)");
  views.table("pg_seclabel", 3596, "objoid oid, classoid oid, objsubid int4, provider text, label text");
  views.table("pg_shseclabel", 3592, "objoid oid, classoid oid, provider text, label text");
  views.table("pg_shdepend", 1214, R"(
      dbid oid, classid oid, objid oid, objsubid int4, refclassid oid, refobjid oid, deptype char)");
  views.table("pg_statistic", 2619, R"(
      starelid oid, staattnum int2, stainherit bool, stanullfrac float4, stawidth int4, stadistinct float4,
      stakind1 int2, stakind2 int2, stakind3 int2, stakind4 int2, stakind5 int2, staop1 oid, staop2 oid, staop3 oid,
      staop4 oid, staop5 oid, stacoll1 oid, stacoll2 oid, stacoll3 oid, stacoll4 oid, stacoll5 oid,
      stanumbers1 _float4, stanumbers2 _float4, stanumbers3 _float4, stanumbers4 _float4, stanumbers5 _float4,
      stavalues1 _text, stavalues2 _text, stavalues3 _text, stavalues4 _text, stavalues5 _text)");
  views.table("pg_statistic_ext", 3381, R"(
      oid oid, stxrelid oid, stxname name, stxnamespace oid, stxowner oid, stxstattarget int4, stxkeys int2vector,
      stxkind _char, stxexprs pg_node_tree)");
  views.table("pg_statistic_ext_data", 3429, R"(
      stxoid oid, stxdinherit bool, stxdndistinct text, stxddependencies text, stxdmcv text, stxdexpr _text)");
  views.view("pg_policies", R"(
      schemaname name, tablename name, policyname name, permissive text, roles _name, cmd text, qual text,
      with_check text)");
  views.view("pg_rules", "schemaname name, tablename name, rulename name, definition text");
  views.view("pg_seclabels", R"(
      objoid oid, classoid oid, objsubid int4, objtype text, objnamespace oid, objname text, provider text,
      label text)");
  views.view("pg_stats", R"(
      schemaname name, tablename name, attname name, inherited bool, null_frac float4, avg_width int4,
      n_distinct float4, most_common_vals _text, most_common_freqs _float4, histogram_bounds _text,
      correlation float4, most_common_elems _text, most_common_elem_freqs _float4, elem_count_histogram _float4)");
}

void add_absent_statistics(SystemViews& views) {
  views.view("pg_replication_origin_status", R"(
      local_id oid, external_id text, remote_lsn text, local_lsn text)");
  views.view("pg_stat_progress_analyze", R"(
      pid int4, datid oid, datname name, relid oid, phase text, sample_blks_total int8, sample_blks_scanned int8,
      ext_stats_total int8, ext_stats_computed int8, child_tables_total int8, child_tables_done int8,
      current_child_table_relid oid)");
  views.view("pg_stat_progress_cluster", R"(
      pid int4, datid oid, datname name, relid oid, command text, phase text, cluster_index_relid oid,
      heap_tuples_scanned int8, heap_tuples_written int8, heap_blks_total int8, heap_blks_scanned int8,
      index_rebuild_count int8)");
  views.view("pg_stat_progress_copy", R"(
      pid int4, datid oid, datname name, relid oid, command text, type text, bytes_processed int8,
      bytes_total int8, tuples_processed int8, tuples_excluded int8)");
  views.view("pg_stat_progress_create_index", R"(
      pid int4, datid oid, datname name, relid oid, index_relid oid, command text, phase text, lockers_total int8,
      lockers_done int8, current_locker_pid int8, blocks_total int8, blocks_done int8, tuples_total int8,
      tuples_done int8, partitions_total int8, partitions_done int8)");
  views.view("pg_stat_progress_vacuum", R"(
      pid int4, datid oid, datname name, relid oid, phase text, heap_blks_total int8, heap_blks_scanned int8,
      heap_blks_vacuumed int8, index_vacuum_count int8, max_dead_tuples int8, num_dead_tuples int8)");
  views.view("pg_stat_slru", R"(
      name text, blks_zeroed int8, blks_hit int8, blks_read int8, blks_written int8, blks_exists int8,
      flushes int8, truncates int8, stats_reset timestamptz)");
  views.view("pg_stat_subscription", R"(
      subid oid, subname name, pid int4, relid oid, received_lsn text, last_msg_send_time timestamptz,
      last_msg_receipt_time timestamptz, latest_end_lsn text, latest_end_time timestamptz)");
  views.view("pg_stat_subscription_stats", R"(
      subid oid, subname name, apply_error_count int8, sync_error_count int8, stats_reset timestamptz)");
  views.view("pg_stat_xact_user_functions", R"(
      funcid oid, schemaname name, funcname name, calls int8, total_time float8, self_time float8)");
}

}  // namespace

void add_empty_tables(SystemViews& views) {
  add_extensibility_tables(views);
  add_remote_data_tables(views);
  add_other_absent_tables(views);
  add_absent_statistics(views);
}

}  // namespace firn::engine
