// Lets a query take turns with its client. Once some rows wait in the result's file, the query's own thread stops, and
// goes on when they have been sent. So the first rows leave early, and no result has to fit anywhere as a whole. Only a
// query that will never be undone can do that, and only on a background thread.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "engine/session/interrupts.hpp"
#include "engine/session/result.hpp"

namespace firn::engine {

class ForkGate;

class ResultStream {
 public:
  // The query that this thread runs meanwhile may pause.
  class Open {
   public:
    Open(ResultStream& stream, Result& result) : stream_(stream) {
      stream.result_ = &result;
      stream.owner_ = std::this_thread::get_id();
    }
    Open(const Open&) = delete;
    ~Open() { stream_.result_ = nullptr; }

   private:
    ResultStream& stream_;
  };

  ResultStream(ForkGate& gate, const Interrupts& interrupts) : gate_(gate), interrupts_(interrupts) {}

  // For any of the query's threads, where it holds no token and no lock. Throws if the query is cancelled.
  void pause_if_due() {
    if (result_ != nullptr && result_->waiting_bytes() >= pause_bytes) pause();
  }
  // The workers serve all sessions and must not wait for one client. They leave a query that is far ahead of it.
  bool wants_help() const { return result_ == nullptr || result_->waiting_bytes() < lead_bytes; }

  // For the session's thread. True once for each pause, after `wake` has been called.
  bool take_turn() { return advance(State::Paused, State::Sending); }
  // Lets the query go on. False if it was not this thread's turn.
  bool give_turn();

  std::function<void()> wake;

 private:
  enum class State : uint8_t { Running, Paused, Sending };
  static constexpr int64_t pause_bytes = 4 << 20;
  static constexpr int64_t lead_bytes = 32 << 20;

  void pause();
  bool advance(State from, State to) { return state_.compare_exchange_strong(from, to); }

  ForkGate& gate_;
  const Interrupts& interrupts_;
  Result* result_ = nullptr;
  std::thread::id owner_;
  std::atomic<State> state_ = State::Running;
};

}  // namespace firn::engine
