// A transaction's life: snapshots, tokens, rollback and commit.
#include "storage/transaction/transaction.hpp"

#include "common/error.hpp"
#include "storage/memory/data_memory.hpp"
#include "storage/store_state.hpp"
#include "storage/table/fragment.hpp"
#include "storage/table/table.hpp"
#include "storage/transaction/read_set.hpp"

namespace firn::storage {
namespace {

// Each transaction collects this many old versions more than it has made, so that the end of a long snapshot is paid
// for in small parts.
constexpr size_t extra_collected_versions = 128;

}  // namespace

Transaction::Transaction(Store& store) : store_(*store.state_) {}

Transaction::~Transaction() { abort(); }

TransactionId Transaction::id() {
  if (view_.own == Stamp::Latest) view_.own = stamp_of(store_.timeline.open_transaction(owner_));
  return transaction_of(view_.own);
}

void Transaction::take_snapshot() {
  drop_snapshot();
  if (isolation_ == Isolation::Serializable) reads_ = std::make_unique<ReadSet>();
  store_.timeline.open_snapshot(snapshot_, owner_);
  view_.snapshot = snapshot_.stamp;
  tokens_.observe(store_.timeline.newest_synchronous_commit());
}

void Transaction::drop_snapshot() {
  if (!has_snapshot()) return;
  store_.timeline.close_snapshot(snapshot_);
  view_.snapshot = Stamp::Latest;
  reads_.reset();
}

void Transaction::predict(PartitionId partition) {
  tokens_.predict(store_.domains->partition(partition), Access::Read);
}

void Transaction::predict(Table& table, bool write) {
  for (const auto& fragment : table.fragments()) {
    tokens_.predict(fragment->domain(), write ? Access::Write : Access::Read);
  }
}

void Transaction::link_versions() {
  if (undo_.linked_count() < undo_.size()) undo_.link(stamp_of(id()));
}

void Transaction::release_tokens() {
  link_versions();
  tokens_.release();
}

void Transaction::take_written_tokens() {
  if (tokens_.try_take_written()) return;
  release_tokens();
  tokens_.take_written();
}

void Transaction::rollback_to(const Mark& mark) {
  // What is not linked was done under tokens that are still held.
  const bool was_visible = mark.undo_size < undo_.linked_count() || mark.schema_changes < schema_changes_.size();
  const bool unlocks = mark.table_locks < table_locks_.size();
  if (was_visible) take_written_tokens();
  undo_to(mark);
  release_since(mark);
  if (unlocks) table_locks_.resize(mark.table_locks);
  if (was_visible || unlocks) store_.timeline.announce_rollback(id());
}

void Transaction::undo_to(const Mark& mark) {
  for (; schema_changes_.size() > mark.schema_changes; schema_changes_.pop_back()) {
    const SchemaChange& change = schema_changes_.back();
    undo_.roll_back_to(change.undo_size);
    if (change.undo) change.undo();
  }
  if (undo_.size() > mark.undo_size) undo_.roll_back_to(mark.undo_size);
  redo_.truncate(std::min(redo_.size(), mark.redo_size));
}

void Transaction::validate_reads() {
  if (!has_written()) return;  // It takes its place in the serial order at its snapshot.
  for (Domain* domain : tokens_.written()) tokens_.predict(*domain, Access::Write);
  for (Domain* domain : reads_->domains()) tokens_.predict(*domain, Access::Read);
  tokens_.take_predicted();
  reads_->validate(view_);
}

Lsn Transaction::commit(bool synchronous, const std::function<void()>& publish) {
  take_written_tokens();
  drop_snapshot();
  Lsn lsn{};
  try {
    if (has_written()) {
      if (store_.is_standby()) throw SqlError(SqlState::ReadOnlySqlTransaction, "a standby cannot commit changes");
      if (store_.timeline.horizon() != Stamp::Latest) data_memory::check_room_for_versions();
      lsn = redo_.append_to(*store_.log);
    }
  } catch (...) {
    abort();
    throw;
  }
  apply_commit(lsn, synchronous && has_written());
  if (synchronous) tokens_.observe(store_.sequences.newest_lsn());
  publish_and_finish(publish);
  return visible_lsn();
}

void Transaction::commit_replayed(const std::function<void()>& publish) {
  take_written_tokens();
  if (store_.timeline.horizon() != Stamp::Latest) data_memory::check_room_for_versions();
  apply_commit({}, false);
  publish_and_finish(publish);
}

void Transaction::publish_and_finish(const std::function<void()>& publish) {
  try {
    if (publish) publish();
  } catch (...) {
    finish();
    throw;
  }
  finish();
}

// The record is in the log, so there is no way back.
void Transaction::apply_commit(Lsn lsn, bool synchronous) noexcept {
  if (synchronous) {
    store_.timeline.note_synchronous_commit(lsn);
    for (Domain* domain : tokens_.written()) domain->commits.note_synchronous_commit(lsn);
    tokens_.observe(lsn);
  }
  if (!schema_changes_.empty() || std::ranges::any_of(table_locks_, is_strong, &TableLock::mode)) {
    for (Domain* domain : tokens_.written()) domain->commits.note_all_changed();
  }
  if (undo_.size() == 0 && schema_changes_.empty()) return;
  const Stamp stamp = store_.timeline.advance();
  undo_.commit(stamp, !hides_commit_ && store_.timeline.horizon() < stamp);
  for (const SchemaChange& change : schema_changes_) change.commit(stamp);
  schema_changes_.clear();
}

void Transaction::abort() {
  take_written_tokens();
  drop_snapshot();
  undo_to({});
  finish();
}

void Transaction::finish() noexcept {
  const size_t collected_versions = undo_.size() + extra_collected_versions;
  undo_.clear();
  redo_.clear();
  hides_commit_ = false;
  for (const TokenSet::Entry& held : tokens_.held()) {
    if (held.mode == Token::Mode::Exclusive && held.domain->has_garbage()) {
      held.domain->collect(store_.timeline.horizon(), collected_versions);
    }
  }
  release_since({});
  tokens_.end();
  leave_queues();
  table_locks_.clear();
  created_tables_.clear();
  if (view_.own != Stamp::Latest) {
    store_.timeline.close_transaction(transaction_of(std::exchange(view_.own, Stamp::Latest)));
  }
}

}  // namespace firn::storage
