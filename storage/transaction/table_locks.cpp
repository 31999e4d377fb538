#include "storage/transaction/table_locks.hpp"

#include <algorithm>

#include "storage/transaction/timeline.hpp"

namespace firn::storage {

bool conflict(LockMode one, LockMode other) {
  // For each mode, a bit for every mode that it excludes, the weakest on the right.
  constexpr uint8_t excluded[] = {0b10000000, 0b11000000, 0b11110000, 0b11111000,
                                  0b11101100, 0b11111100, 0b11111110, 0b11111111};
  return (excluded[raw(one) - 1] >> (raw(other) - 1) & 1) != 0;
}

const TableLocks::Entry* TableLocks::find_holder(TransactionId own, LockMode mode) const {
  const auto found = std::ranges::find_if(
      entries_, [&](const Entry& entry) { return entry.granted && entry.owner != own && conflict(entry.mode, mode); });
  return found == entries_.end() ? nullptr : &*found;
}

const TableLocks::Entry* TableLocks::find_earlier_request(TransactionId own, LockMode mode) const {
  const Entry* earlier = nullptr;
  bool is_ahead = true;
  for (const Entry& entry : entries_) {
    if (entry.owner == own && entry.granted) return nullptr;  // Those in the queue may well be waiting for it.
    is_ahead = is_ahead && entry.owner != own;
    if (is_ahead && !entry.granted && conflict(entry.mode, mode)) earlier = &entry;
  }
  return earlier;
}

// Here and below the blocker is told under the mutex, so that it cannot let go unannounced.
void TableLocks::check(TransactionId own, LockMode mode) const {
  const std::lock_guard lock(mutex_);
  if (const Entry* holder = find_holder(own, mode)) timeline_.throw_blocked_by(holder->owner);
}

void TableLocks::acquire(TransactionId own, LockMode mode, bool jump_queue) {
  const std::lock_guard lock(mutex_);
  const Entry* obstacle = find_holder(own, mode);
  if (obstacle == nullptr && !jump_queue) obstacle = find_earlier_request(own, mode);
  if (obstacle == nullptr) {
    entries_.push_back({own, mode, true});
    if (is_strong(mode)) ++strong_count_;
    return;
  }
  const Entry blocker = *obstacle;
  const Entry request{own, mode, false};
  if (std::ranges::count(entries_, request) == 0) entries_.push_back(request);
  timeline_.throw_blocked_by(blocker.owner, !blocker.granted);
}

void TableLocks::release(TransactionId own, LockMode mode) {
  const std::lock_guard lock(mutex_);
  if (std::erase(entries_, Entry{own, mode, true}) > 0 && is_strong(mode)) --strong_count_;
}

void TableLocks::leave_queue(TransactionId own) {
  const std::lock_guard lock(mutex_);
  std::erase_if(entries_, [own](const Entry& entry) { return entry.owner == own && !entry.granted; });
}

std::vector<TableLocks::Entry> TableLocks::list() const {
  const std::lock_guard lock(mutex_);
  return entries_;
}

}  // namespace firn::storage
