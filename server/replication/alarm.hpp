// What a thread that blocks on one socket also has to notice: news from other threads, and the request to stop.
#pragma once

#include <atomic>
#include <chrono>

namespace firn::server {

// Unwinds a thread that has been asked to stop.
struct Stopped {};

class Alarm {
 public:
  // With `heeds_signals`, a blocked SIGTERM or SIGINT that is pending counts as stop().
  explicit Alarm(bool heeds_signals = false);
  Alarm(const Alarm&) = delete;
  ~Alarm();

  // From any thread.
  void ring() const;
  void stop();

  // These throw Stopped. wait() returns early if it has rung since the last call, and says whether the descriptor has
  // one of poll()'s `events`.
  void check() const;
  bool wait(int descriptor, short events, std::chrono::milliseconds time) const;
  void sleep(std::chrono::milliseconds time) const;

 private:
  const int descriptor_;
  const bool heeds_signals_;
  std::atomic<bool> is_stopped_ = false;
};

}  // namespace firn::server
