// The PageKeeper takes page faults off the transactions, which would suffer them while holding tokens.
//
// While data grows, it touches new huge pages ahead of their use. And after a fork, the first write to each 4 KiB costs
// a fault and an interrupt on every core, and leaves small pages where huge ones were. So it copies the huge pages that
// writes have begun to break, each in one piece, which is far cheaper for data that is written all over.
//
// One thread uses it, inside the fork gate.
#pragma once

#include "engine/session/interrupts.hpp"
#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

class PageKeeper {
 public:
  static constexpr std::chrono::milliseconds round{20};

  explicit PageKeeper(ForkGate& gate) : gate_(gate) {}

  // `room_bytes` is how much more memory the server may take.
  void run_round(uint64_t room_bytes);

 private:
  void keep_spares(bool has_room);
  void mend(bool has_room);
  // Goes on from where it last stopped. Returns whether it has reached the last page.
  bool walk(Clock::duration limit);

  ForkGate& gate_;
  size_t wanted_spares_ = 0;
  Clock::time_point last_demand_at_;
  uint64_t forks_ = 0;
  uint32_t early_walks_left_ = 0;
  bool owes_last_walk_ = false;
  char* last_page_ = nullptr;
  Clock::time_point rests_until_;
};

}  // namespace firn::engine
