#include "storage/compaction/thermostat.hpp"

#include <algorithm>

#include "storage/table/chunk.hpp"

namespace firn::storage {
namespace {

// Each thaw or fruitless watch makes the next wait four times as long, so data that is written now and then for ever
// settles as hot. The bound is a few days.
uint32_t backed_off(uint32_t rounds, uint8_t failures) {
  constexpr int most_failures = 9;
  const uint64_t longer = uint64_t{rounds} << 2 * std::min<int>(failures, most_failures);
  return static_cast<uint32_t>(std::min<uint64_t>(longer, UINT32_MAX));
}

void count_failure(uint8_t& failures) { failures += failures < UINT8_MAX ? 1 : 0; }

void count_quiet_round(uint32_t& rounds, uint64_t& seen, uint64_t counter) {
  rounds = std::exchange(seen, counter) == counter ? rounds + 1 : 0;
}

std::vector<uint32_t> live_slots(const Chunk& chunk) {
  std::vector<uint32_t> slots;
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    if (!chunk.is_deleted(slot)) slots.push_back(slot);
  }
  return slots;
}

}  // namespace

Treatment Thermostat::examine(Chunk& chunk, bool takes_inserts) const {
  ChunkHeat& heat = chunk.heat();
  count_quiet_round(heat.rounds_without_inserts, heat.seen_inserts, chunk.inserts());
  count_quiet_round(heat.rounds_without_deletes, heat.seen_deletes, chunk.deletes());
  // Freezing the chunk that takes the inserts leaves a short block behind, so that has to have been quiet for longer.
  const uint32_t patience_rounds = takes_inserts ? backed_off(cold_rounds_, 1) : cold_rounds_;
  const bool is_worth_a_block = !chunk.is_small() && (!takes_inserts || chunk.size() >= chunk.layout().chunk_rows / 8);

  Treatment treatment;
  bool more_may_follow = false;
  bool is_written = false;
  for (uint16_t group = 0; group < heat.groups.size(); ++group) {
    more_may_follow |= measure(chunk, group, patience_rounds);
    is_written |= heat.groups[group].temperature < Temperature::Cold;
    if (heat.groups[group].temperature == Temperature::Cold) treatment.groups_to_freeze.push_back(group);
  }
  if (!is_worth_a_block || heat.rounds_without_inserts < cold_rounds_) return {};

  if (!takes_inserts && chunk.deleted_count() > chunk.size() / 2) {
    // While deletes go on, the chunk may well empty by itself. If they strike at random, that would take for ever.
    const bool is_due =
        heat.rounds_without_deletes >= cold_rounds_ || ++heat.rounds_half_empty >= backed_off(cold_rounds_, 1);
    return {.slots_to_move = is_due ? live_slots(chunk) : std::vector<uint32_t>()};
  }
  if (more_may_follow) treatment.groups_to_freeze.clear();
  if (!is_written) {
    chunk.watch().reset();
  } else if (!takes_inserts) {
    treatment.slots_to_move = find_hot_rows(chunk);
  }
  return treatment;
}

bool Thermostat::measure(Chunk& chunk, uint16_t group, uint32_t patience_rounds) const {
  GroupHeat& heat = chunk.heat().groups[group];
  const Temperature before = heat.temperature;
  if (chunk.is_group_frozen(group)) return false;
  if (before == Temperature::Frozen) count_failure(heat.thaws);

  const Activity activity = observer_.look_at(chunk, group);
  const bool is_filling = chunk.heat().rounds_without_inserts == 0;
  heat.quiet_rounds =
      activity == Activity::None && !is_filling && before != Temperature::Frozen ? heat.quiet_rounds + 1 : 0;
  if (heat.quiet_rounds >= backed_off(patience_rounds, heat.thaws)) {
    heat.temperature = Temperature::Cold;
  } else {
    heat.temperature = activity == Activity::Dense || is_filling ? Temperature::Hot : Temperature::Cooling;
  }
  return heat.temperature == Temperature::Cold && before != Temperature::Cold;
}

// A chunk that seems hot may owe that to a handful of rows too, so all get a trial, ever more rarely.
std::vector<uint32_t> Thermostat::find_hot_rows(Chunk& chunk) const {
  ChunkHeat& heat = chunk.heat();
  std::unique_ptr<UpdateWatch>& watch = chunk.watch();
  ++heat.rounds_since_watch;
  if (!watch) {
    if (heat.rounds_since_watch < backed_off(cold_rounds_, heat.failed_watches)) return {};
    watch = std::make_unique<UpdateWatch>(chunk.size());
    heat.rounds_since_watch = 0;
    return {};
  }
  if (!watch->has_failed() && heat.rounds_since_watch < cold_rounds_) return {};
  // If moving the rows helps, the chunk freezes and is not watched again.
  count_failure(heat.failed_watches);
  heat.rounds_since_watch = 0;
  return std::exchange(watch, nullptr)->hot_slots();
}

}  // namespace firn::storage
