#include "engine/transaction/lock_waits.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/store.hpp"

namespace firn::engine {
namespace {

constexpr uint64_t session_mark = uint64_t{1} << 63;

}  // namespace

storage::TransactionId session_as_blocker(int32_t pid) {
  return storage::TransactionId{session_mark | static_cast<uint32_t>(pid)};
}

LockWaits::Verdict LockWaits::park(Waiter waiter, uint64_t releases_before) {
  const storage::TransactionId blocker = waiter.cause.blocker;
  const std::optional<int32_t> blocker_pid =
      (raw(blocker) & session_mark) != 0 ? static_cast<int32_t>(raw(blocker)) : store_.owner_of(blocker);
  if (!blocker_pid) return Verdict::TryAgain;
  waiter.blocker_pid = *blocker_pid;

  const std::lock_guard lock(mutex_);
  if (has_released_since(blocker, releases_before) || waiter.session->is_cancelled()) return Verdict::TryAgain;
  const std::vector<const Waiter*> cycle = find_cycle(waiter);
  if (!cycle.empty()) {
    if (waiter.cause.only_queued) return Verdict::JumpQueue;
    const auto queued = std::ranges::find_if(cycle, [](const Waiter* other) { return other->cause.only_queued; });
    if (queued == cycle.end()) throw SqlError(SqlState::DeadlockDetected, "deadlock detected");
    // It will find the cycle itself.
    wake_if([pid = (*queued)->pid](const Waiter& other) { return other.pid == pid; });
  }
  waiters_.push_back(std::move(waiter));
  return Verdict::Parked;
}

bool LockWaits::has_released_since(storage::TransactionId blocker, uint64_t releases_before) const {
  if (releases() - releases_before > latest_releases_.size()) return true;
  for (uint64_t number = releases_before; number < releases(); ++number) {
    if (latest_releases_[number % latest_releases_.size()] == blocker) return true;
  }
  return false;
}

std::vector<const LockWaits::Waiter*> LockWaits::find_cycle(const Waiter& waiter) const {
  std::vector<const Waiter*> chain;
  for (int32_t next = waiter.blocker_pid; next != waiter.pid; next = chain.back()->blocker_pid) {
    const auto waiting = std::ranges::find(waiters_, next, &Waiter::pid);
    if (waiting == waiters_.end()) return {};
    chain.push_back(&*waiting);
  }
  return chain;
}

void LockWaits::wake_if(const std::function<bool(const Waiter&)>& condition) {
  std::erase_if(waiters_, [&](const Waiter& waiter) {
    if (!condition(waiter)) return false;
    waiter.wake();
    return true;
  });
}

void LockWaits::released_by(storage::TransactionId blocker) {
  const std::lock_guard lock(mutex_);
  latest_releases_[releases_++ % latest_releases_.size()] = blocker;
  wake_if([&](const Waiter& waiter) { return waiter.cause.blocker == blocker; });
}

void LockWaits::wake(const Interrupts& session) {
  const std::lock_guard lock(mutex_);
  wake_if([&](const Waiter& waiter) { return waiter.session == &session; });
}

// Work that no session does, such as dropping a closed session's temporary tables, may end without telling anyone.
void LockWaits::wake_overdue() {
  const Clock::time_point now = Clock::now();
  const std::lock_guard lock(mutex_);
  wake_if([&](const Waiter& waiter) { return waiter.deadline < now || waiter.blocker_pid == 0; });
}

std::vector<LockWaits::Waiter> LockWaits::list() {
  const std::lock_guard lock(mutex_);
  return waiters_;
}

}  // namespace firn::engine
