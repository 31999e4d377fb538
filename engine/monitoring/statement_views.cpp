// The views of pg_stat_statements, which is the one extension that firn has.
#include <cmath>

#include "engine/services.hpp"
#include "engine/session/session_concurrency.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/definition.hpp"

namespace firn::engine {
namespace {

double as_milliseconds(uint64_t time_us) { return static_cast<double>(time_us) / 1000; }

void read_statement_statistics(SessionState& session, SystemRows& rows) {
  const bool sees_all = acts_as(session, sql::system_role::read_all_stats);
  for (const auto& entry : session.services.statement_statistics.entries()) {
    const TemplateStatistics::Totals totals = entry->totals();
    if (totals.calls == 0) continue;
    const bool is_open = sees_all || entry->key.role == session.identity.current_role();
    const auto calls = static_cast<double>(totals.calls);
    const double mean_us = static_cast<double>(totals.time_us) / calls;
    const double deviation_us = std::sqrt(std::max(totals.squared_times / calls - mean_us * mean_us, 0.0));
    rows.add({entry->key.role, entry->key.database, is_open ? Cell(entry->key.query_id) : std::nullopt,
              is_open ? Cell(entry->text) : "<insufficient privilege>", totals.calls, as_milliseconds(totals.time_us),
              as_milliseconds(totals.shortest_us), as_milliseconds(totals.longest_us), mean_us / 1000,
              deviation_us / 1000, totals.rows});
  }
}

void read_statement_history(SessionState& session, SystemRows& rows) {
  const StatementStatistics::History history = session.services.statement_statistics.history();
  rows.add({history.evictions, history.reset_at});
}

// Its oid is among the system's, so pg_dump leaves it out.
void read_extensions(SessionState&, SystemRows& rows) {
  constexpr ObjectId id{12'000};
  rows.add({id, "pg_stat_statements", sql::bootstrap_role, sql::system_schema, "1.10"});
}

}  // namespace

// What firn does not measure is zero, as it is in PostgreSQL while its tracking is off.
void add_statement_views(SystemViews& views) {
  views.view("pg_stat_statements", R"(
      userid oid, dbid oid, toplevel bool=t, queryid int8, query text, plans int8=0, total_plan_time float8=0,
      min_plan_time float8=0, max_plan_time float8=0, mean_plan_time float8=0, stddev_plan_time float8=0, calls int8,
      total_exec_time float8, min_exec_time float8, max_exec_time float8, mean_exec_time float8,
      stddev_exec_time float8, rows int8, shared_blks_hit int8=0, shared_blks_read int8=0, shared_blks_dirtied int8=0,
      shared_blks_written int8=0, local_blks_hit int8=0, local_blks_read int8=0, local_blks_dirtied int8=0,
      local_blks_written int8=0, temp_blks_read int8=0, temp_blks_written int8=0, blk_read_time float8=0,
      blk_write_time float8=0, temp_blk_read_time float8=0, temp_blk_write_time float8=0, wal_records int8=0,
      wal_fpi int8=0, wal_bytes numeric=0, jit_functions int8=0, jit_generation_time float8=0,
      jit_inlining_count int8=0, jit_inlining_time float8=0, jit_optimization_count int8=0,
      jit_optimization_time float8=0, jit_emission_count int8=0, jit_emission_time float8=0)",
             read_statement_statistics);
  views.view("pg_stat_statements_info", "dealloc int8, stats_reset timestamptz", read_statement_history);
  views.table("pg_extension", 3079, R"(
      oid oid, extname name, extowner oid, extnamespace oid, extrelocatable bool=f, extversion text,
      extconfig _oid=NULL, extcondition _text=NULL)",
              read_extensions);
  views.view("pg_available_extensions", "name name, default_version text, installed_version text, comment text=NULL",
             "SELECT extname, extversion, extversion FROM pg_extension");
}

}  // namespace firn::engine
