#include "engine/maintenance/page_mender.hpp"

#include "engine/snapshot/child_process.hpp"
#include "storage/memory/huge_pages.hpp"

namespace firn::engine {
namespace {

using namespace std::chrono_literals;

// While a child lives, each page that is mended takes memory. So only the pages that are written at once are worth it,
// and a walk is cut short after a few hundred MB.
constexpr uint32_t early_walks = 2;
constexpr auto early_walk_limit = 40ms;
constexpr uint64_t least_room_bytes = 1 << 30;
// The rest is mended when forks have stopped coming.
constexpr auto calm = 1s;
constexpr auto step_limit = 10ms;
// Keeps the work to a fifth of a core.
constexpr int rest_factor = 4;

}  // namespace

void PageMender::run_round(uint64_t room_bytes) {
  if (Clock::now() < rests_until_) return;
  const ChildProcess::Census children = ChildProcess::census();
  if (children.started != forks_) {
    forks_ = children.started;
    early_walks_left_ = room_bytes >= least_room_bytes ? early_walks : 0;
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

bool PageMender::walk(Clock::duration limit) {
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
