// The views of what the server's sessions are doing, and of their locks.
#include <algorithm>

#include "engine/plans/statement.hpp"
#include "engine/services.hpp"
#include "engine/session/session_concurrency.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/definition.hpp"
#include "sql/catalog/identifier.hpp"
#include "storage/table/table.hpp"

namespace firn::engine {
namespace {

Cell time_or_null(int64_t time) { return time == 0 ? Cell(std::nullopt) : Cell(time); }

std::string_view state_of(const Activity::Report& report) {
  if (report.statement_end == 0) return "active";
  if (report.status == TransactionStatus::Idle) return "idle";
  return report.status == TransactionStatus::Failed ? "idle in transaction (aborted)" : "idle in transaction";
}

// Whole statements that name a password are kept from view, even from superusers.
std::string_view shown_text(const Activity::Report& report) {
  constexpr size_t most_shown_bytes = 1023;
  if (!report.statement) return "";
  const std::string_view text = report.statement->text;
  const auto is_same_letter = [](char left, char right) { return (left | 0x20) == right; };
  const auto mentions = [&](std::string_view word) { return !std::ranges::search(text, word, is_same_letter).empty(); };
  if (mentions("password") && (mentions("role") || mentions("user") || mentions("group")) &&
      (mentions("create") || mentions("alter")))
    return "<a statement that may hold a password>";
  return sql::clip_name(text, most_shown_bytes);
}

void read_activity(SessionState& session, SystemRows& rows) {
  Services& services = live_services(session);
  const sql::Cluster& cluster = session.catalog->catalog.cluster();
  const std::vector<LockWaits::Waiter> waiters = session.services.waits.list();
  for (const Activity::Report& report : services.sessions.list()) {
    const sql::DatabaseDef* database = cluster.find_database(report.database);
    const bool is_open = acts_as(session, report.role) || acts_as(session, sql::system_role::read_all_stats);
    const auto guarded = [is_open](Cell cell) { return is_open ? std::move(cell) : Cell(std::nullopt); };
    const bool waits = std::ranges::count(waiters, report.pid, &LockWaits::Waiter::pid) > 0;
    const bool is_idle = report.statement_end != 0;
    rows.add({sql::DatabaseDef::oid_of(report.database), database != nullptr ? Cell(database->name) : std::nullopt,
              report.pid, report.role, cluster.role_name(report.role), report.application_name,
              guarded(null_if_empty(report.client.address)), guarded(report.client.port), guarded(report.session_start),
              guarded(time_or_null(report.transaction_start)), guarded(time_or_null(report.statement_start)),
              guarded(std::max(report.statement_start, report.statement_end)),
              guarded(waits || is_idle ? Cell(waits ? "Lock" : "Client") : std::nullopt),
              guarded(waits || is_idle ? Cell(waits ? "transactionid" : "ClientRead") : std::nullopt),
              guarded(state_of(report)), is_open ? shown_text(report) : "<insufficient privilege>"});
  }
}

void add_table_locks(SessionState& session, const sql::TableDef& table, SystemRows& rows) {
  constexpr std::string_view modes[] = {
      "AccessShareLock", "RowShareLock",          "RowExclusiveLock", "ShareUpdateExclusiveLock",
      "ShareLock",       "ShareRowExclusiveLock", "ExclusiveLock",    "AccessExclusiveLock"};
  const std::shared_ptr<storage::Table> stored = session.services.store.find_table(table.storage);
  const std::vector<storage::TableLocks::Entry> entries =
      stored ? stored->locks().list() : std::vector<storage::TableLocks::Entry>();
  for (const storage::TableLocks::Entry& entry : entries) {
    const std::optional<int32_t> pid = session.services.store.owner_of(entry.owner);
    // A request keeps its place in the queue for a while after it has been granted.
    if (!pid ||
        (!entry.granted && std::ranges::count(entries, storage::TableLocks::Entry{entry.owner, entry.mode, true}) > 0))
      continue;
    rows.add({"relation", sql::DatabaseDef::oid_of(session.database->id()), table.id, std::nullopt, std::nullopt,
              std::nullopt, std::nullopt, *pid, modes[raw(entry.mode) - 1], entry.granted});
  }
}

void read_locks(SessionState& session, SystemRows& rows) {
  Services& services = live_services(session);
  for (const auto& [id, object] : session.catalog->catalog.objects()) {
    if (const auto* table = std::get_if<sql::TableRef>(&object)) add_table_locks(session, **table, rows);
  }
  for (const auto& [database, lock, pid] : services.advisory_locks.list()) {
    const auto key = static_cast<uint64_t>(lock.key);
    rows.add({"advisory", sql::DatabaseDef::oid_of(database), std::nullopt, std::nullopt, key >> 32, key & UINT32_MAX,
              lock.is_pair ? 2 : 1, pid, lock.shared ? "ShareLock" : "ExclusiveLock", true});
  }
  for (const LockWaits::Waiter& waiter : services.waits.list()) {
    const bool is_advisory = waiter.cause.blocker == session_as_blocker(waiter.blocker_pid);
    rows.add({is_advisory ? "advisory" : "transactionid", std::nullopt, std::nullopt,
              is_advisory ? Cell(std::nullopt) : Cell(raw(waiter.cause.blocker) & UINT32_MAX), std::nullopt,
              std::nullopt, std::nullopt, waiter.pid, "ShareLock", false});
  }
}

}  // namespace

void add_activity_views(SystemViews& views) {
  views.view("pg_stat_activity", R"(
      datid oid, datname, pid int4, leader_pid int4=NULL, usesysid oid, usename, application_name text,
      client_addr inet, client_hostname text=NULL, client_port int4, backend_start timestamptz,
      xact_start timestamptz, query_start timestamptz, state_change timestamptz, wait_event_type text, wait_event text,
      state text, backend_xid xid=NULL, backend_xmin xid=NULL, query_id int8=NULL, query text,
      backend_type text=client backend)",
             read_activity);
  views.view("pg_locks", R"(
      locktype text, database oid, relation oid, page int4=NULL, tuple int2=NULL, virtualxid text=NULL,
      transactionid xid, classid oid, objid oid, objsubid int2, virtualtransaction text=NULL, pid int4, mode text,
      granted bool, fastpath bool=f, waitstart timestamptz=NULL)",
             read_locks);
}

}  // namespace firn::engine
