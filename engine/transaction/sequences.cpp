#include "engine/transaction/sequences.hpp"

#include "common/error.hpp"
#include "storage/store.hpp"

namespace firn::engine {

std::optional<int64_t> Sequences::replay(StorageId sequence, bool is_set) {
  if (replayed_ == uses_.size() || uses_[replayed_].sequence != sequence || uses_[replayed_].is_set != is_set)
    return std::nullopt;
  return uses_[replayed_++].value;
}

void Sequences::record(const Use& use) {
  uses_.resize(replayed_++);
  uses_.push_back(use);
}

int64_t Sequences::next(const sql::SequenceDef& sequence) {
  std::optional<int64_t> value = replay(sequence.storage, false);
  if (!value) {
    value = store_.next_value(sequence.storage,
                              {sequence.start, sequence.increment, sequence.minimum, sequence.maximum, sequence.cycle});
    if (!value) {
      const bool rising = sequence.increment > 0;
      throw SqlError(SqlState::SequenceGeneratorLimitExceeded, "nextval: reached {} value of sequence \"{}\" ({})",
                     rising ? "maximum" : "minimum", sequence.name, rising ? sequence.maximum : sequence.minimum);
    }
    record({sequence.storage, false, *value});
  }
  last_ = sequence.id;
  current_[sequence.id] = *value;
  return *value;
}

void Sequences::set(const sql::SequenceDef& sequence, int64_t value, bool called) {
  if (value < sequence.minimum || value > sequence.maximum) {
    throw SqlError(SqlState::NumericValueOutOfRange, "setval: value {} is out of bounds for sequence \"{}\" ({}..{})",
                   value, sequence.name, sequence.minimum, sequence.maximum);
  }
  if (replay(sequence.storage, true) != value) {
    store_.set_value(sequence.storage, value, called);
    record({sequence.storage, true, value});
  }
  if (called) current_[sequence.id] = value;
}

int64_t Sequences::last(const sql::Catalog& catalog) const {
  const auto* sequence = std::get_if<sql::SequenceRef>(catalog.find(last_));
  if (sequence != nullptr) return current(**sequence);
  throw SqlError(SqlState::ObjectNotInPrerequisiteState, "lastval is not yet defined in this session");
}

int64_t Sequences::current(const sql::SequenceDef& sequence) const {
  const auto found = current_.find(sequence.id);
  if (found == current_.end()) {
    throw SqlError(SqlState::ObjectNotInPrerequisiteState,
                   "currval of sequence \"{}\" is not yet defined in this session", sequence.name);
  }
  return found->second;
}

void Sequences::forget() {
  current_.clear();
  last_ = ObjectId::None;
}

}  // namespace firn::engine
