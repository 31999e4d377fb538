// Sessions that wait for another transaction to end. None of them occupies a thread: each has undone its statement, and
// is woken to run it again. Any thread may call.
#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "engine/session/interrupts.hpp"
#include "storage/transaction/retry.hpp"

namespace firn::storage {
class Store;
}

namespace firn::engine {

class LockWaits {
 public:
  struct Waiter {
    const Interrupts* session;
    int32_t pid;
    storage::TransactionId transaction;
    storage::TransactionId blocker;
    Clock::time_point deadline;
    std::function<void()> wake;
  };

  explicit LockWaits(const storage::Store& store) : store_(store) {}

  // To be read before an attempt, and passed to park() if that was blocked.
  uint64_t releases() const { return releases_.load(std::memory_order_acquire); }
  // False if the blocker may have let go already. Throws 40P01 if the wait would close a cycle.
  bool park(Waiter waiter, uint64_t releases_before);

  void released_by(storage::TransactionId blocker);
  void wake(const Interrupts& session);
  void wake_overdue();
  void wake_all();
  std::vector<Waiter> list();

 private:
  void wake_if(const std::function<bool(const Waiter&)>& condition);

  const storage::Store& store_;
  std::mutex mutex_;
  std::vector<Waiter> waiters_;
  std::atomic<uint64_t> releases_ = 0;
};

}  // namespace firn::engine
