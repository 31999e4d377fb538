#include "storage/sequences.hpp"

#include "storage/durability/redo.hpp"
#include "storage/log/redo_log.hpp"

namespace firn::storage {
namespace {

constexpr uint32_t steps_ahead = 32;

// Nothing at the end of the range.
std::optional<int64_t> step(int64_t value, const SequenceRange& range) {
  int64_t next = 0;
  if (__builtin_add_overflow(value, range.increment, &next)) return std::nullopt;
  if (range.increment > 0 ? next > range.maximum : next < range.minimum) return std::nullopt;
  return next;
}

}  // namespace

std::optional<int64_t> Sequences::next_value(StorageId id, const SequenceRange& range, RedoLog& log) {
  std::lock_guard lock(mutex_);
  Sequence& sequence = sequences_.try_emplace(id, Sequence{{range.start, false}}).first->second;
  std::optional<int64_t> value = sequence.last.called ? step(sequence.last.value, range) : sequence.last.value;
  if (!value && !range.cycle) return std::nullopt;
  if (!value) value = range.increment > 0 ? range.minimum : range.maximum;

  if (sequence.logged_steps > 0 && sequence.logged_range == range) {
    --sequence.logged_steps;
  } else {
    int64_t ahead = *value;
    uint32_t steps = 0;
    for (std::optional<int64_t> next; steps < steps_ahead && (next = step(ahead, range)); ++steps) ahead = *next;
    write(id, {ahead, true}, log);
    sequence.logged_steps = steps;
    sequence.logged_range = range;
  }
  sequence.last = {*value, true};
  return value;
}

void Sequences::set_value(StorageId id, SequenceValue value, RedoLog& log) {
  std::lock_guard lock(mutex_);
  write(id, value, log);
  sequences_[id] = {value};
}

void Sequences::write(StorageId id, SequenceValue value, RedoLog& log) {
  newest_lsn_.store(log.append(redo::set_sequence(id, value)), std::memory_order_release);
}

std::optional<SequenceValue> Sequences::last_value(StorageId id) const {
  std::lock_guard lock(mutex_);
  const auto found = sequences_.find(id);
  return found == sequences_.end() ? std::nullopt : std::optional(found->second.last);
}

void Sequences::restore(StorageId id, SequenceValue value) {
  std::lock_guard lock(mutex_);
  sequences_[id] = {value};
}

void Sequences::erase(StorageId id) {
  std::lock_guard lock(mutex_);
  sequences_.erase(id);
}

void Sequences::begin_checkpoint() {
  std::lock_guard lock(mutex_);
  for (auto& [id, sequence] : sequences_) sequence.logged_steps = 0;
}

std::string Sequences::encode_unlocked() const {
  std::string entries;
  for (const auto& [id, sequence] : sequences_) entries += redo::set_sequence(id, sequence.last);
  return entries;
}

}  // namespace firn::storage
