// Sessions that wait for another to let go of something. None of them occupies a thread: each has undone its statement,
// and is woken to run it again. Any thread may call.
#pragma once

#include <array>
#include <functional>
#include <mutex>
#include <vector>

#include "engine/session/interrupts.hpp"
#include "storage/transaction/retry.hpp"

namespace firn::storage {
class Store;
}

namespace firn::engine {

// Stands for a session as the holder of locks that outlast its transactions.
storage::TransactionId session_as_blocker(int32_t pid);

class LockWaits {
 public:
  struct Waiter {
    const Interrupts* session;
    int32_t pid;
    storage::TransactionId transaction;
    storage::Retry cause;
    Clock::time_point deadline;
    std::function<void()> wake;
    int32_t blocker_pid = 0;  // Found by park().
  };
  enum class Verdict : uint8_t {
    Parked,
    TryAgain,   // The blocker may have let go already.
    JumpQueue,  // Waiting for its turn would close a cycle.
  };

  explicit LockWaits(const storage::Store& store) : store_(store) {}

  // To be read before an attempt, and passed to park() if that was blocked.
  uint64_t releases() const { return releases_.load(std::memory_order_acquire); }
  // Throws 40P01 if the wait would close a cycle that no change of order can open.
  Verdict park(Waiter waiter, uint64_t releases_before);

  void released_by(storage::TransactionId blocker);
  void wake(const Interrupts& session);
  void wake_overdue();
  std::vector<Waiter> list();

 private:
  bool has_released_since(storage::TransactionId blocker, uint64_t releases_before) const;
  // The sessions that would wait for `waiter`'s if it waited too; empty if there is no such cycle.
  std::vector<const Waiter*> find_cycle(const Waiter& waiter) const;
  void wake_if(const std::function<bool(const Waiter&)>& condition);

  const storage::Store& store_;
  std::mutex mutex_;
  std::vector<Waiter> waiters_;
  std::atomic<uint64_t> releases_ = 0;
  std::array<storage::TransactionId, 1024> latest_releases_{};  // A ring.
};

}  // namespace firn::engine
