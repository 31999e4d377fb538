// fork() copies one thread, and the locks and half-made changes of all the others. So every thread does the engine's
// work inside the ForkGate, and a fork happens only while the gate is closed and all of them are outside. Tokens and
// every ForkSafeMutex are held only inside.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <mutex>

#include "common/function_ref.hpp"

namespace firn::engine {

class ForkGate {
 public:
  // Keeps this thread inside. May be nested.
  class Inside {
   public:
    explicit Inside(ForkGate& gate);
    Inside(const Inside&) = delete;
    ~Inside();

   private:
    ForkGate& gate_;
  };

  // Steps outside, for a wait. The thread holds no token and no lock.
  class Outside {
   public:
    explicit Outside(ForkGate& gate);
    Outside(const Outside&) = delete;
    ~Outside();

   private:
    ForkGate& gate_;
    uint32_t depth_;
  };

  static bool is_inside();
  // For long work, where it holds nothing: lets a waiting fork happen.
  void yield() {
    if (closed_.load(std::memory_order_relaxed)) const Outside outside(*this);
  }

  // Runs `work` while no other thread is inside. Gives up if one stays for longer than `patience`, since all others are
  // kept waiting meanwhile.
  bool while_closed(std::chrono::milliseconds patience, FunctionRef<void()> work);
  // For the child of a fork within while_closed(), which never returns from there.
  void reset_in_child();

 private:
  void enter();
  void leave();
  std::atomic<uint32_t>& own_counter();
  bool wait_until_empty(std::chrono::milliseconds patience) const;

  struct alignas(64) Counter {
    std::atomic<uint32_t> inside = 0;
  };
  std::array<Counter, 64> counters_;
  alignas(64) std::atomic<bool> closed_ = false;
  std::mutex closing_;  // Held while it is closed; those who want in wait for it.
};

// A mutex that a forked child may need. It checks the rule that makes this safe.
class ForkSafeMutex {
 public:
  void lock();
  void unlock();
  // How many this thread holds.
  static uint32_t held();

 private:
  std::mutex mutex_;
};

}  // namespace firn::engine
