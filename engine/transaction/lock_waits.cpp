#include "engine/transaction/lock_waits.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/store.hpp"

namespace firn::engine {

bool LockWaits::park(Waiter waiter, uint64_t releases_before) {
  if (!store_.is_open(waiter.blocker)) return false;
  const std::lock_guard lock(mutex_);
  if (releases() != releases_before || waiter.session->is_cancelled()) return false;
  for (storage::TransactionId next = waiter.blocker; next != waiter.transaction;) {
    const auto waiting = std::ranges::find(waiters_, next, &Waiter::transaction);
    if (waiting == waiters_.end()) {
      waiters_.push_back(std::move(waiter));
      return true;
    }
    next = waiting->blocker;
  }
  throw SqlError(SqlState::DeadlockDetected, "deadlock detected");
}

void LockWaits::wake_if(const std::function<bool(const Waiter&)>& condition) {
  const std::lock_guard lock(mutex_);
  std::erase_if(waiters_, [&](const Waiter& waiter) {
    if (!condition(waiter)) return false;
    waiter.wake();
    return true;
  });
}

void LockWaits::released_by(storage::TransactionId blocker) {
  ++releases_;
  wake_if([&](const Waiter& waiter) { return waiter.blocker == blocker; });
}

void LockWaits::wake(const Interrupts& session) {
  wake_if([&](const Waiter& waiter) { return waiter.session == &session; });
}

void LockWaits::wake_all() {
  ++releases_;
  wake_if([](const Waiter&) { return true; });
}

void LockWaits::wake_overdue() {
  const Clock::time_point now = Clock::now();
  wake_if([&](const Waiter& waiter) { return waiter.deadline < now; });
}

std::vector<LockWaits::Waiter> LockWaits::list() {
  const std::lock_guard lock(mutex_);
  return waiters_;
}

}  // namespace firn::engine
