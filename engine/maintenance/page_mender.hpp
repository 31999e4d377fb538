// After a fork, the first write to each 4 KiB of the server's data costs a page fault and an interrupt on every core,
// and leaves small pages where huge ones were. The PageMender copies the huge pages that writes have begun to break,
// each in one piece. That is far cheaper for data that is written all over, and lookups keep their few TLB misses.
//
// One thread uses it, inside the fork gate.
#pragma once

#include "engine/session/interrupts.hpp"
#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

class PageMender {
 public:
  static constexpr std::chrono::milliseconds round{20};

  explicit PageMender(ForkGate& gate) : gate_(gate) {}

  // `room_bytes` is how much more memory the server may take.
  void run_round(uint64_t room_bytes);

 private:
  // Goes on from where it last stopped. Returns whether it has reached the last page.
  bool walk(Clock::duration limit);

  ForkGate& gate_;
  uint64_t forks_ = 0;
  uint32_t early_walks_left_ = 0;
  bool owes_last_walk_ = false;
  char* last_page_ = nullptr;
  Clock::time_point rests_until_;
};

}  // namespace firn::engine
