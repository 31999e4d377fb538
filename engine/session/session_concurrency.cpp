#include "engine/session/session_concurrency.hpp"

#include "engine/services.hpp"
#include "engine/session/session_state.hpp"

namespace firn::engine {

Services& SessionConcurrency::server() const {
  if (session_.in_snapshot_process) throw not_supported("a function on locks or sessions in a forked snapshot");
  return session_.services;
}

bool SessionConcurrency::lock(sql::AdvisoryLock lock, Scope scope, bool wait) {
  AdvisoryLockTable& table = server().advisory_locks;
  const AdvisoryLockTable::Entry entry{session_.database->id(), lock, session_.pid};
  const std::optional<int32_t> holder = scope == Scope::Session ? session_.locks.acquire(entry) : table.acquire(entry);
  if (holder && wait) throw storage::Retry{storage::Retry::Reason::Blocked, session_as_blocker(*holder)};
  if (!holder && scope == Scope::Transaction) session_.transaction.hold([&table, entry] { table.release(entry); });
  return !holder;
}

bool SessionConcurrency::unlock(sql::AdvisoryLock lock) {
  server();
  if (session_.locks.release({session_.database->id(), lock, session_.pid})) return true;
  session_.warn(SqlState::Warning,
                fmt::format("this session holds no such {} lock", lock.shared ? "shared" : "exclusive"));
  return false;
}

void SessionConcurrency::unlock_all() {
  server();
  session_.locks.release_all();
}

int64_t SessionConcurrency::transaction_id() {
  server();
  return static_cast<int64_t>(raw(session_.transaction.id()));
}

std::vector<int32_t> SessionConcurrency::blocking_pids(int32_t pid) {
  std::vector<int32_t> pids;
  for (const LockWaits::Waiter& waiter : server().waits.list()) {
    if (waiter.pid == pid) pids.push_back(waiter.blocker_pid);
  }
  return pids;
}

void SessionConcurrency::notify(std::string_view channel, std::string_view payload) {
  server();
  session_.mailbox.notify(channel, payload);
}

std::vector<std::string> SessionConcurrency::listening_channels() {
  return {session_.mailbox.listened().begin(), session_.mailbox.listened().end()};
}

}  // namespace firn::engine
