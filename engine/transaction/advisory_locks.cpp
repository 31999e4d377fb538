#include "engine/transaction/advisory_locks.hpp"

#include "common/error.hpp"
#include "engine/transaction/lock_waits.hpp"

namespace firn::engine {

std::optional<int32_t> AdvisoryLockTable::acquire(const Entry& entry) {
  constexpr size_t most_locks = 1'000'000;
  const std::lock_guard lock(mutex_);
  // The entries of one key are neighbours, with the exclusive one first.
  const Entry first{entry.database, {entry.lock.key, entry.lock.is_pair, false}, 0};
  const Entry last{entry.database, {entry.lock.key, entry.lock.is_pair, !entry.lock.shared}, INT32_MAX};
  for (auto held = counts_.lower_bound(first); held != counts_.end() && held->first <= last; ++held) {
    if (held->first.pid != entry.pid) return held->first.pid;
  }
  if (counts_.size() >= most_locks)
    throw SqlError(SqlState::OutOfMemory, "more than {} advisory locks are held", most_locks);
  ++counts_[entry];
  return std::nullopt;
}

void AdvisoryLockTable::release(const Entry& entry) {
  {
    const std::lock_guard lock(mutex_);
    if (--counts_.at(entry) > 0) return;
    counts_.erase(entry);
  }
  waits_.released_by(session_as_blocker(entry.pid));
}

std::vector<AdvisoryLockTable::Entry> AdvisoryLockTable::list() {
  const std::lock_guard lock(mutex_);
  std::vector<Entry> entries;
  entries.reserve(counts_.size());
  for (const auto& [entry, count] : counts_) entries.push_back(entry);
  return entries;
}

SessionLocks::~SessionLocks() {
  for (const auto& [entry, count] : counts_) table_.release(entry);
}

std::optional<int32_t> SessionLocks::acquire(const AdvisoryLockTable::Entry& entry) {
  if (!counts_.contains(entry)) {
    if (const std::optional<int32_t> holder = table_.acquire(entry)) return holder;
  }
  ++counts_[entry].now;
  has_changed_ = true;
  return std::nullopt;
}

bool SessionLocks::release(const AdvisoryLockTable::Entry& entry) {
  const auto found = counts_.find(entry);
  if (found == counts_.end() || found->second.now == 0) return false;
  has_changed_ = true;
  if (--found->second.now == 0 && found->second.kept == 0) {
    counts_.erase(found);
    table_.release(entry);
  }
  return true;
}

void SessionLocks::release_all() {
  for (auto& [entry, count] : counts_) count.now = 0;
  has_changed_ = true;
}

void SessionLocks::settle(bool keeps) {
  has_changed_ = false;
  for (auto held = counts_.begin(); held != counts_.end();) {
    Count& count = held->second;
    count.now = count.kept = keeps ? count.now : count.kept;
    if (count.now > 0) {
      ++held;
    } else {
      table_.release(held->first);
      held = counts_.erase(held);
    }
  }
}

}  // namespace firn::engine
