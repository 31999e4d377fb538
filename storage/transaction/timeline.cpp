#include "storage/transaction/timeline.hpp"

namespace firn::storage {

void Timeline::open_snapshot(Snapshot& snapshot, int32_t owner) {
  std::lock_guard lock(mutex_);
  // The horizon is lowered before the clock is read, while a commit advances the clock before it reads the horizon. So
  // either the snapshot includes the commit, or the commit keeps its versions.
  if (newest_snapshot_ == nullptr) horizon_.store(Stamp{clock_.load()});
  snapshot = {.stamp = Stamp{clock_.load()}, .older = newest_snapshot_, .owner = owner};
  if (newest_snapshot_ != nullptr) newest_snapshot_->newer = &snapshot;
  newest_snapshot_ = &snapshot;
}

void Timeline::close_snapshot(Snapshot& snapshot) {
  std::lock_guard lock(mutex_);
  (snapshot.newer != nullptr ? snapshot.newer->older : newest_snapshot_) = snapshot.older;
  if (snapshot.older != nullptr) {
    snapshot.older->newer = snapshot.newer;
  } else {
    horizon_.store(snapshot.newer != nullptr ? snapshot.newer->stamp : Stamp::Latest);
  }
  snapshot = {};
}

int32_t Timeline::owner_of_oldest_snapshot() const {
  const std::lock_guard lock(mutex_);
  const Snapshot* oldest = newest_snapshot_;
  while (oldest != nullptr && oldest->older != nullptr) oldest = oldest->older;
  return oldest == nullptr ? 0 : oldest->owner;
}

void Timeline::note_synchronous_commit(Lsn lsn) {
  Lsn newest = newest_synchronous_commit_.load(std::memory_order_relaxed);
  while (newest < lsn && !newest_synchronous_commit_.compare_exchange_weak(newest, lsn)) {
  }
}

TransactionId Timeline::open_transaction(int32_t owner) {
  std::lock_guard lock(mutex_);
  const TransactionId id{++last_transaction_};
  open_.emplace(id, Open{owner});
  return id;
}

void Timeline::close_transaction(TransactionId id) {
  std::unique_lock lock(mutex_);
  if (open_.extract(id).mapped().has_blocked) announce(id, lock);
}

std::optional<int32_t> Timeline::owner_of(TransactionId id) const {
  std::lock_guard lock(mutex_);
  const auto found = open_.find(id);
  return found == open_.end() ? std::nullopt : std::optional(found->second.owner);
}

void Timeline::throw_blocked_by(TransactionId blocker, bool only_queued) {
  std::lock_guard lock(mutex_);
  open_.at(blocker).has_blocked = true;
  throw Retry{Retry::Reason::Blocked, blocker, only_queued};
}

void Timeline::announce_rollback(TransactionId id) {
  std::unique_lock lock(mutex_);
  if (open_.at(id).has_blocked) announce(id, lock);
}

void Timeline::set_listener(std::function<void(TransactionId)> listener) {
  std::lock_guard lock(mutex_);
  listener_ = std::move(listener);
}

// The listener may well ask owner_of().
void Timeline::announce(TransactionId id, std::unique_lock<std::mutex>& lock) {
  const std::function<void(TransactionId)> listener = listener_;
  lock.unlock();
  if (listener) listener(id);
}

}  // namespace firn::storage
