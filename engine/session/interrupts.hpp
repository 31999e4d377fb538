// Why a running statement may have to stop. Any thread may ask for a cancel or check.
#pragma once

#include <atomic>
#include <chrono>

namespace firn::engine {

using Clock = std::chrono::steady_clock;

// The time of day, as a timestamptz.
inline int64_t now_as_timestamp() {
  constexpr std::chrono::sys_days epoch = std::chrono::year(2000) / 1 / 1;
  return std::chrono::duration_cast<std::chrono::microseconds>(std::chrono::system_clock::now() - epoch).count();
}

// Thrown when a statement has kept a partition's thread for too long. It is undone, and runs again on another.
struct TooSlow {};

class Interrupts {
 public:
  static constexpr Clock::time_point never = Clock::time_point::max();

  void start_statement(int64_t timeout_ms) {
    cancelled_.store(false, std::memory_order_relaxed);
    deadline_ = timeout_ms > 0 ? Clock::now() + std::chrono::milliseconds(timeout_ms) : never;
  }
  // The time counts from the first check, so that the shortest statements never read the clock.
  void limit_attempt(bool limited) {
    limited_ = limited;
    attempt_deadline_ = never;
  }
  // In a snapshot process: the flag that its parent sets.
  void also_watch(const std::atomic<bool>* flag) { remote_ = flag; }

  void cancel() { cancelled_ = true; }
  bool is_cancelled() const { return cancelled_ || (remote_ != nullptr && *remote_); }
  Clock::time_point deadline() const { return deadline_; }
  void check() const;

 private:
  std::atomic<bool> cancelled_ = false;
  const std::atomic<bool>* remote_ = nullptr;
  Clock::time_point deadline_ = never;
  bool limited_ = false;
  mutable Clock::time_point attempt_deadline_ = never;  // A limited attempt has one thread.
};

}  // namespace firn::engine
