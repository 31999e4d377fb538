#include "storage/transaction/token.hpp"

#include <algorithm>
#include <ctime>

#include <immintrin.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace firn::storage {
namespace {

using Clock = std::chrono::steady_clock;

// About what it costs to sleep and be woken, and longer than a short transaction holds a token.
constexpr std::chrono::microseconds spin_limit{25};

template <class Condition>
bool spin_until(Clock::time_point deadline, Condition holds) {
  constexpr int pauses_per_clock_read = 8;
  do {
    for (int i = 0; i < pauses_per_clock_read; ++i) {
      if (holds()) return true;
      _mm_pause();
    }
  } while (Clock::now() < deadline);
  return false;
}

}  // namespace

struct Token::Waiter {
  enum Progress : uint32_t { Spinning, Sleeping, Admitted };

  bool is_admitted() const { return progress.load(std::memory_order_acquire) == Admitted; }

  void wait(Timeout timeout) {
    const Clock::time_point start = Clock::now();
    if (spin_until(start + std::min(timeout, spin_limit), [this] { return is_admitted(); })) return;
    uint32_t expected = Spinning;
    if (!progress.compare_exchange_strong(expected, Sleeping)) return;
    while (!is_admitted()) {
      const int64_t left_us = (timeout - std::chrono::duration_cast<Timeout>(Clock::now() - start)).count();
      if (left_us <= 0) return;
      const timespec left{left_us / 1'000'000, left_us % 1'000'000 * 1000};
      syscall(SYS_futex, &progress, FUTEX_WAIT_PRIVATE, Sleeping, timeout == forever ? nullptr : &left);
    }
  }

  // The waiter may be gone as soon as it has seen the store; waking a stale address does no harm.
  void admit() {
    if (progress.exchange(Admitted) == Sleeping) syscall(SYS_futex, &progress, FUTEX_WAKE_PRIVATE, 1);
  }

  Mode mode;
  Waiter* next = nullptr;
  std::atomic<uint32_t> progress = Spinning;
};

bool Token::wait_in_queue(Mode mode, Timeout timeout) {
  Waiter waiter{mode};
  const auto link_to = [this](const Waiter* target) {
    Waiter** link = &queue_;
    while (*link != target) link = &(*link)->next;
    return link;
  };
  {
    std::lock_guard lock(queue_mutex_);
    *link_to(nullptr) = &waiter;
    state_.fetch_or(queued_bit);
    admit_waiters();
  }
  waiter.wait(timeout);
  if (waiter.is_admitted()) return true;

  std::lock_guard lock(queue_mutex_);
  if (waiter.is_admitted()) return true;
  *link_to(&waiter) = waiter.next;
  admit_waiters();
  return false;
}

void Token::hand_over() {
  std::lock_guard lock(queue_mutex_);
  admit_waiters();
}

void Token::admit_waiters() {
  while (Waiter* first = queue_) {
    uint32_t state = state_.load();
    if (!admits(state, first->mode)) return;
    if (!state_.compare_exchange_weak(state, state + unit(first->mode))) continue;
    queue_ = first->next;
    first->admit();
  }
  state_.fetch_and(~queued_bit);
}

bool Token::upgrade(Timeout timeout) {
  const auto attempt = [this] {
    uint32_t state = state_.load(std::memory_order_relaxed);
    return (state & ~queued_bit) == 1 && state_.compare_exchange_strong(state, state - 1 + writer_bit);
  };
  return attempt() || spin_until(Clock::now() + timeout, attempt);
}

}  // namespace firn::storage
