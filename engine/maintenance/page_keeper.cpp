#include "engine/maintenance/page_keeper.hpp"

#include <algorithm>

#include "engine/snapshot/child_process.hpp"
#include "storage/memory/huge_pages.hpp"

namespace firn::engine {
namespace {

using namespace std::chrono_literals;

// Close to the memory limit, speed is not worth any more memory.
constexpr uint64_t least_room_bytes = 1 << 30;
// While a child lives, each page that is mended takes memory. So only the pages that are written at once are worth it,
// and a walk is cut short after a few hundred MB.
constexpr uint32_t early_walks = 2;
constexpr auto early_walk_limit = 40ms;
// How long forks have to stay away before the rest is mended, and demand before the spares go.
constexpr auto calm = 1s;
constexpr auto step_limit = 10ms;
// Keeps mending to a fifth of a core.
constexpr int rest_factor = 4;

}  // namespace

void PageKeeper::run_round(uint64_t room_bytes) {
  mend(room_bytes >= least_room_bytes);
  keep_spares(room_bytes >= least_room_bytes);
}

void PageKeeper::keep_spares(bool has_room) {
  // Enough to last while this thread waits for a core.
  constexpr size_t rounds_ahead = 4;
  if (const size_t demand = storage::huge_pages::take_demand()) {
    wanted_spares_ = std::max(wanted_spares_, demand * rounds_ahead);
    last_demand_at_ = Clock::now();
  }
  if (!has_room || Clock::now() > last_demand_at_ + calm) wanted_spares_ = 0;
  for (size_t added = 0; added <= wanted_spares_ && storage::huge_pages::adjust_spares(wanted_spares_); ++added)
    gate_.yield();
}

void PageKeeper::mend(bool has_room) {
  if (Clock::now() < rests_until_) return;
  const ChildProcess::Census children = ChildProcess::census();
  if (children.started != forks_) {
    forks_ = children.started;
    early_walks_left_ = has_room ? early_walks : 0;
    owes_last_walk_ = true;
    last_page_ = nullptr;
  }
  if (early_walks_left_ > 0) {
    --early_walks_left_;
    walk(early_walk_limit);
    last_page_ = nullptr;
  } else if (owes_last_walk_ && children.unreaped == 0 && Clock::now() > children.last_reaped_at + calm) {
    owes_last_walk_ = !walk(step_limit);
  }
}

bool PageKeeper::walk(Clock::duration limit) {
  const Clock::time_point start = Clock::now();
  while ((last_page_ = storage::huge_pages::next_after(last_page_)) != nullptr) {
    const ForkGate::Outside outside(gate_);
    storage::huge_pages::mend(last_page_);
    if (Clock::now() > start + limit) break;
  }
  rests_until_ = Clock::now() + (Clock::now() - start) * rest_factor;
  return last_page_ == nullptr;
}

}  // namespace firn::engine
