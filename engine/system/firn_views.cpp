// The views of firn's own, which show what PostgreSQL has no name for.
#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/definition.hpp"

namespace firn::engine {
namespace {

double milliseconds(Clock::duration time) { return std::chrono::duration<double, std::milli>(time).count(); }

void read_snapshots(SessionState& session, SystemRows& rows) {
  for (const SnapshotInfo& snapshot : session.services.snapshots.list()) {
    rows.add({snapshot.pid, snapshot.is_shared ? "shared" : "session", snapshot.database,
              milliseconds(snapshot.fork_time), milliseconds(Clock::now() - snapshot.forked_at), snapshot.queries});
  }
}

void read_waits(SessionState& session, SystemRows& rows) {
  if (session.in_snapshot_process) throw not_supported("reading firn_lock_waits in a snapshot");
  for (const LockWaits::Waiter& waiter : session.services.waits.list()) {
    rows.add({waiter.pid, waiter.transaction, waiter.cause.blocker});
  }
}

void read_cache(SessionState& session, SystemRows& rows) {
  for (const Reuse::EntryInfo& entry : session.services.reuse.list(session)) {
    rows.add({entry.kind, entry.tables, entry.rows, entry.size_bytes, entry.hits, entry.revalidations,
              entry.computations, entry.compute_ms, entry.saved_ms});
  }
}

void read_cache_memory(SessionState& session, SystemRows& rows) {
  rows.add({session.services.reuse.used_bytes(), session.services.reuse.budget_bytes()});
}

void read_shown_settings(SessionState& session, SystemRows& rows) {
  for (const Settings::Row& row : session.settings.show_all()) rows.add({row.name, row.value, row.description});
}

}  // namespace

void add_firn_views(SystemViews& views) {
  views.view("firn_snapshots", "pid int4, kind text, database text, fork_ms float8, age_ms float8, queries int8",
             read_snapshots);
  views.view("firn_lock_waits", "pid int4, transaction int8, blocker int8", read_waits);
  views.view("firn_cache",
             "kind text, tables text, rows int8, size_bytes int8, hits int8, revalidations int8, computations int8, "
             "compute_ms float8, saved_ms float8",
             read_cache);
  views.view("firn_cache_memory", "used_bytes int8, budget_bytes int8", read_cache_memory);
  views.view("firn_settings", "name text, setting text, description text", read_shown_settings);
}

}  // namespace firn::engine
