// A Token admits many readers or one writer, first come first served. Taking and releasing a free one is one atomic
// operation each. Any thread may release what another took.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>

namespace firn::storage {

class Token {
 public:
  enum class Mode : uint8_t { Shared, Exclusive };
  using Timeout = std::chrono::microseconds;
  static constexpr Timeout forever = Timeout::max();
  // For a token that is out of order: long enough for a short transaction to finish. If two wait for each other, this
  // much is lost.
  static constexpr Timeout brief_wait{25};

  bool try_acquire(Mode mode) {
    uint32_t state = mode == Mode::Shared ? state_.load(std::memory_order_relaxed) : 0;
    while ((state & queued_bit) == 0 && admits(state, mode)) {
      if (state_.compare_exchange_weak(state, state + unit(mode), std::memory_order_acquire)) return true;
    }
    return false;
  }
  // False if the time ran out.
  bool acquire(Mode mode, Timeout timeout = forever) { return try_acquire(mode) || wait_in_queue(mode, timeout); }
  // Turns a shared hold into an exclusive one. It spins, since two that waited for each other would never finish.
  bool upgrade(Timeout timeout);
  void release(Mode mode) {
    if ((state_.fetch_sub(unit(mode), std::memory_order_release) & queued_bit) != 0) hand_over();
  }

 private:
  struct Waiter;
  static constexpr uint32_t writer_bit = 1U << 31;
  static constexpr uint32_t queued_bit = 1U << 30;

  static constexpr uint32_t unit(Mode mode) { return mode == Mode::Shared ? 1 : writer_bit; }
  static constexpr bool admits(uint32_t state, Mode mode) {
    return (state & (mode == Mode::Shared ? writer_bit : ~queued_bit)) == 0;
  }
  bool wait_in_queue(Mode mode, Timeout timeout);
  void hand_over();
  void admit_waiters();

  std::atomic<uint32_t> state_ = 0;  // The two bits above and the number of readers.
  std::mutex queue_mutex_;
  Waiter* queue_ = nullptr;
};

// Releases a token that its maker has acquired.
class TokenHold {
 public:
  TokenHold() = default;
  TokenHold(Token& token, Token::Mode mode) : token_(&token), mode_(mode) {}
  TokenHold(const TokenHold&) = delete;
  TokenHold& operator=(const TokenHold&) = delete;
  ~TokenHold() {
    if (token_ != nullptr) token_->release(mode_);
  }

  static TokenHold wait_for(Token& token, Token::Mode mode) {
    token.acquire(mode);
    return {token, mode};
  }

 private:
  Token* token_ = nullptr;
  Token::Mode mode_ = Token::Mode::Shared;
};

}  // namespace firn::storage
