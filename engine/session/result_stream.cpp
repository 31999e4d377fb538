#include "engine/session/result_stream.hpp"

#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

void ResultStream::pause() {
  if (std::this_thread::get_id() != owner_) return;
  interrupts_.check();
  {
    const ForkGate::Outside outside(gate_);
    result_->is_partial = true;
    state_ = State::Paused;
    wake();
    for (State state = state_; state != State::Running; state = state_) state_.wait(state);
    result_->is_partial = false;
  }
  interrupts_.check();
}

bool ResultStream::give_turn() {
  if (!advance(State::Sending, State::Running)) return false;
  state_.notify_one();
  return true;
}

}  // namespace firn::engine
