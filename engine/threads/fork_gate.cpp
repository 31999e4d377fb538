#include "engine/threads/fork_gate.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include "common/assert.hpp"

namespace firn::engine {
namespace {

thread_local uint32_t depth = 0;
thread_local uint32_t mutexes_held = 0;

}  // namespace

ForkGate::Inside::Inside(ForkGate& gate) : gate_(gate) {
  if (depth++ == 0) gate.enter();
}

ForkGate::Inside::~Inside() {
  if (--depth == 0) gate_.leave();
}

ForkGate::Outside::Outside(ForkGate& gate) : gate_(gate), depth_(std::exchange(depth, 0)) {
  if (depth_ > 0) gate.leave();
}

ForkGate::Outside::~Outside() {
  if (depth_ > 0) gate_.enter();
  depth = depth_;
}

bool ForkGate::is_inside() { return depth > 0; }

std::atomic<uint32_t>& ForkGate::own_counter() {
  static std::atomic<size_t> threads = 0;
  thread_local const size_t number = threads++;
  return counters_[number % counters_.size()].inside;
}

void ForkGate::enter() {
  std::atomic<uint32_t>& counter = own_counter();
  for (++counter; closed_; ++counter) {
    --counter;
    const std::lock_guard wait_for_opening(closing_);
  }
}

void ForkGate::leave() {
  FIRN_ASSERT(ForkSafeMutex::held() == 0);
  --own_counter();
}

bool ForkGate::wait_until_empty(std::chrono::milliseconds patience) const {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (std::ranges::any_of(counters_, [](const Counter& counter) { return counter.inside > 0; })) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::microseconds(20));
  }
  return true;
}

bool ForkGate::while_closed(std::chrono::milliseconds patience, FunctionRef<void()> work) {
  const Outside outside(*this);
  const std::lock_guard lock(closing_);
  struct Reopen {
    std::atomic<bool>& closed;
    ~Reopen() { closed = false; }
  } const reopen{closed_};
  closed_ = true;
  if (!wait_until_empty(patience)) return false;
  work();
  return true;
}

void ForkGate::reset_in_child() { closed_ = false; }

void ForkSafeMutex::lock() {
  FIRN_ASSERT(ForkGate::is_inside());
  mutex_.lock();
  ++mutexes_held;
}

void ForkSafeMutex::unlock() {
  --mutexes_held;
  mutex_.unlock();
}

uint32_t ForkSafeMutex::held() { return mutexes_held; }

}  // namespace firn::engine
