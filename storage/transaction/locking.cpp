// How a transaction locks whole tables, and holds things for its owner.
#include <algorithm>

#include "common/error.hpp"
#include "storage/store_state.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::storage {

void Transaction::check_table_lock(const Table& table, LockMode mode) {
  table.locks().check(view_.own == Stamp::Latest ? TransactionId::None : id(), mode);
  if (table.state().dropped) throw Retry{Retry::Reason::StaleSchema};
}

void ReadAccess::fail_replaced_table() {
  throw SqlError(SqlState::SerializationFailure, "could not serialize access due to a concurrent rewrite of a table");
}

void Transaction::lock_table(Table& table, LockMode mode) {
  if (is_strong(mode)) {
    for (const auto& fragment : table.fragments()) {
      tokens_.touch(fragment->domain(), Access::Write);
      observe_all(*fragment);
    }
  }
  const auto is_same = [&](const TableLock& held) { return held.table.get() == &table && held.mode == mode; };
  if (std::ranges::none_of(table_locks_, is_same)) acquire(table, mode);
  if (is_strong(mode) && table.state().dropped) throw Retry{Retry::Reason::StaleSchema};
}

void Transaction::acquire(Table& table, LockMode mode) {
  table_locks_.reserve(table_locks_.size() + 1);
  try {
    table.locks().acquire(id(), mode, jumps_queues_);
  } catch (const Retry&) {
    if (std::ranges::count(queued_for_, &table, &std::shared_ptr<Table>::get) == 0)
      queued_for_.push_back(table.shared_from_this());
    throw;
  }
  table_locks_.push_back({table.shared_from_this(), mode});
  if (!is_strong(mode)) return;
  // Cascades and triggers write to tables that their statement has not locked.
  for_each_version(table, [&](const Version& version) {
    if (is_committed(version.stamp) || version.stamp == view_.own) return;
    if (conflict(mode, version.is_lock() ? LockMode::RowShare : LockMode::RowExclusive))
      store_.timeline.throw_blocked_by(transaction_of(version.stamp));
  });
}

void Transaction::give_up_places() {
  for (const auto& table : std::exchange(queued_for_, {})) table->locks().leave_queue(id());
  jumps_queues_ = false;
  store_.timeline.announce_rollback(id());
}

// The tables stay referenced: the caller may still hold their tokens.
void Transaction::release_since(const Mark& mark) noexcept {
  for (size_t i = mark.table_locks; i < table_locks_.size(); ++i) {
    table_locks_[i].table->locks().release(id(), table_locks_[i].mode);
  }
  for (; holds_.size() > mark.holds; holds_.pop_back()) holds_.back()();
}

}  // namespace firn::storage
