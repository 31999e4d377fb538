#include "storage/compaction/compactor.hpp"

#include "storage/compaction/freezer.hpp"
#include "storage/store.hpp"
#include "storage/store_state.hpp"
#include "storage/table/fragment.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

constexpr uint32_t chunks_per_hold = 256;
constexpr size_t moved_rows_per_hold = 64;

}  // namespace

Compactor::Compactor(Store& store, ObserverKind observer, uint32_t cold_rounds)
    : store_(*store.state_), observer_(make_observer(observer)), thermostat_(*observer_, cold_rounds), mover_(store) {}

Compactor::Progress Compactor::run_round(const std::function<void()>& between_steps) {
  Progress progress;
  for (const std::shared_ptr<Table>& table : store_.registry.tables()) {
    if (table->approximate_rows() == 0) continue;
    for (const auto& fragment : table->fragments()) {
      for (const Task& task : examine(*fragment)) {
        progress.moved_rows += move_rows(*fragment, task, between_steps);
        between_steps();
        const std::vector<uint16_t>& groups = task.treatment.groups_to_freeze;
        if (!groups.empty() && freeze_groups(*fragment, task.chunk, groups, store_)) ++progress.blocks;
      }
    }
  }
  return progress;
}

// A token that is busy for long belongs to a load or a long update, after which things will look different anyway.
std::vector<Compactor::Task> Compactor::examine(Fragment& fragment) const {
  constexpr std::chrono::milliseconds patience(5);
  std::vector<Task> tasks;
  Token& token = fragment.domain().token;
  for (uint32_t number = 0; token.acquire(Token::Mode::Exclusive, patience);) {
    const TokenHold hold(token, Token::Mode::Exclusive);
    for (const uint32_t end = std::min(number + chunks_per_hold, fragment.chunk_count()); number < end; ++number) {
      Chunk* chunk = fragment.chunk(number);
      if (chunk == nullptr) continue;
      Treatment treatment = thermostat_.examine(*chunk, fragment.takes_inserts(*chunk));
      if (!treatment.is_empty()) tasks.push_back({number, std::move(treatment)});
    }
    if (number >= fragment.chunk_count()) break;
  }
  return tasks;
}

uint64_t Compactor::move_rows(Fragment& fragment, const Task& task, const std::function<void()>& between_steps) {
  uint64_t moved = 0;
  for (std::span<const uint32_t> left = task.treatment.slots_to_move; !left.empty();) {
    const std::span<const uint32_t> step = left.first(std::min(left.size(), moved_rows_per_hold));
    between_steps();
    const std::optional<size_t> count = mover_.relocate(fragment, task.chunk, step);
    if (!count) break;
    moved += *count;
    left = left.subspan(step.size());
  }
  return moved;
}

}  // namespace firn::storage
