#include "engine/session/session_concurrency.hpp"

#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "sql/access/rights.hpp"

namespace firn::engine {
namespace {

Services& services_for_superuser(const SessionState& session, std::string_view function) {
  if (sql::Rights(session.catalog->catalog, session.identity.current_role()).is_superuser())
    return live_services(session);
  throw SqlError(SqlState::InsufficientPrivilege, "permission denied for function {}", function);
}

}  // namespace

Services& live_services(const SessionState& session) {
  if (session.in_snapshot_process) throw not_supported("looking at locks or sessions from a forked snapshot");
  return session.services;
}

bool acts_as(const SessionState& session, ObjectId role) {
  return sql::Rights(session.catalog->catalog, session.identity.current_role()).acts_as(role);
}

void check_may_interrupt(const SessionState& session, ObjectId role) {
  const sql::Rights rights(session.catalog->catalog, session.identity.current_role());
  if (rights.is_superuser()) return;
  if (sql::Rights(session.catalog->catalog, role).is_superuser() ||
      !(rights.acts_as(role) || rights.acts_as(sql::system_role::signal_backend))) {
    throw SqlError(SqlState::InsufficientPrivilege, "permission denied to interrupt a session of role \"{}\"",
                   session.catalog->catalog.cluster().role_name(role));
  }
}

bool SessionConcurrency::lock(sql::AdvisoryLock lock, Scope scope, bool wait) {
  AdvisoryLockTable& table = live_services(session_).advisory_locks;
  const AdvisoryLockTable::Entry entry{session_.database->id(), lock, session_.pid};
  const std::optional<int32_t> holder = scope == Scope::Session ? session_.locks.acquire(entry) : table.acquire(entry);
  if (holder && wait) throw storage::Retry{storage::Retry::Reason::Blocked, session_as_blocker(*holder)};
  if (!holder && scope == Scope::Transaction) session_.transaction.hold([&table, entry] { table.release(entry); });
  return !holder;
}

bool SessionConcurrency::unlock(sql::AdvisoryLock lock) {
  live_services(session_);
  if (session_.locks.release({session_.database->id(), lock, session_.pid})) return true;
  session_.warn(SqlState::Warning,
                fmt::format("this session holds no such {} lock", lock.shared ? "shared" : "exclusive"));
  return false;
}

void SessionConcurrency::unlock_all() {
  live_services(session_);
  session_.locks.release_all();
}

int64_t SessionConcurrency::transaction_id() {
  live_services(session_);
  return static_cast<int64_t>(raw(session_.transaction.id()));
}

std::vector<int32_t> SessionConcurrency::blocking_pids(int32_t pid) {
  std::vector<int32_t> pids;
  for (const LockWaits::Waiter& waiter : live_services(session_).waits.list()) {
    if (waiter.pid == pid) pids.push_back(waiter.blocker_pid);
  }
  return pids;
}

void SessionConcurrency::reload_configuration() {
  services_for_superuser(session_, "pg_reload_conf").configuration.request_reload();
}

void SessionConcurrency::reset_statement_statistics(uint32_t role, uint32_t database, int64_t query_id) {
  services_for_superuser(session_, "pg_stat_statements_reset")
      .statement_statistics.reset({ObjectId{role}, ObjectId{database}, query_id});
}

sql::LogState SessionConcurrency::log_state() {
  Replication& replication = session_.services.replication;
  const storage::Replica& replica = replication.replica();
  sql::LogState state{replication.in_recovery(), storage::lsn_text(replica.appended_lsn()),
                      storage::lsn_text(replica.durable_lsn())};
  if (replica.replayed_lsn() == Lsn{}) return state;
  state.replayed = storage::lsn_text(replica.replayed_lsn());
  state.received = state.in_recovery ? storage::lsn_text(replica.durable_lsn()) : state.replayed;
  state.replay_time = replication.replay_time();
  return state;
}

// A statement may run again, so what counts is the state in which its transaction began.
void SessionConcurrency::promote() {
  if (!sql::Rights(session_.catalog->catalog, session_.identity.current_role()).is_superuser())
    throw SqlError(SqlState::InsufficientPrivilege, "permission denied for function pg_promote");
  if (!session_.settings.values().in_hot_standby)
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "recovery is not in progress");
  live_services(session_).replication.promote();
}

void SessionConcurrency::notify(std::string_view channel, std::string_view payload) {
  live_services(session_);
  session_.check_not_standby("NOTIFY");
  session_.mailbox.notify(channel, payload);
}

std::vector<std::string> SessionConcurrency::listening_channels() {
  return {session_.mailbox.listened().begin(), session_.mailbox.listened().end()};
}

bool SessionConcurrency::interrupt(int32_t pid, bool terminate) {
  SessionRegistry& sessions = live_services(session_).sessions;
  for (const Activity::Report& other : sessions.list()) {
    if (other.pid != pid) continue;
    check_may_interrupt(session_, other.role);
    if (sessions.interrupt(pid, terminate)) return true;
  }
  session_.warn(SqlState::Warning, fmt::format("there is no session with the id {}", pid));
  return false;
}

}  // namespace firn::engine
