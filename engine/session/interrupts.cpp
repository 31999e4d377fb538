#include "engine/session/interrupts.hpp"

#include "common/error.hpp"

namespace firn::engine {

// Well above the time that a thread may lose to the scheduler, since the work done so far is thrown away.
constexpr std::chrono::milliseconds longest_attempt(25);

void Interrupts::check() const {
  if (is_cancelled()) throw SqlError(SqlState::QueryCanceled, "canceling statement due to user request");
  if (deadline_ == never && !limited_) return;
  const Clock::time_point now = Clock::now();
  if (now > deadline_) throw SqlError(SqlState::QueryCanceled, "canceling statement due to statement timeout");
  if (!limited_) return;
  if (attempt_deadline_ == never) attempt_deadline_ = now + longest_attempt;
  if (now > attempt_deadline_) throw TooSlow{};
}

}  // namespace firn::engine
