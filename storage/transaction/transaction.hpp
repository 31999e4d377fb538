// A Transaction reads and writes tables in place, under tokens. There is one object for each connection, reused from
// begin() to begin() and used by one thread at a time, not always the same. A call that throws may leave part of its
// work behind: roll back to a mark, or abort.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/durability/redo_buffer.hpp"
#include "storage/index/key.hpp"
#include "storage/table/schema.hpp"
#include "storage/transaction/reader.hpp"
#include "storage/transaction/retry.hpp"
#include "storage/transaction/table_locks.hpp"
#include "storage/transaction/timeline.hpp"
#include "storage/transaction/token_set.hpp"
#include "storage/transaction/undo_buffer.hpp"

namespace firn::storage {

class Index;
class ReadSet;
class Store;
class Table;
struct RowPlace;
struct StoreState;

enum class Isolation : uint8_t { ReadCommitted, RepeatableRead, Serializable };

// A row that already has the key, in this unique index.
struct Conflict {
  StorageId index = StorageId::None;
  RowId row = RowId::None;

  explicit operator bool() const { return row != RowId::None; }
};

class Transaction {
 public:
  struct Mark {
    size_t undo_size = 0;
    size_t redo_size = 0;
    uint32_t schema_changes = 0;
    uint32_t table_locks = 0;
    uint32_t holds = 0;
  };
  enum class Outcome : uint8_t { Done, Gone /* this transaction has deleted or moved it */, Duplicate };

  explicit Transaction(Store& store);
  // Aborts.
  ~Transaction();

  // Takes no lock and allocates nothing. May be called again, to change the level, until the first read or write.
  void begin(Isolation isolation) {
    isolation_ = isolation;
    tokens_.begin();
  }
  // Given out on the first call, which takes a lock.
  TransactionId id();
  // A number by which others can tell who blocks them. Zero is nobody in particular.
  void set_owner(int32_t owner) { owner_ = owner; }

  // Without a snapshot, reads see the latest committed state, which is consistent because tokens are kept to the
  // statement's end. With one they see the state at this moment, and writing a row that has changed since is 40001.
  // Taking another replaces it.
  void take_snapshot();
  void drop_snapshot();
  bool has_snapshot() const { return view_.snapshot != Stamp::Latest; }

  // While one exists the transaction reads and writes as if it had no snapshot: for constraints, which have to hold
  // among all committed rows.
  class IgnoreSnapshot {
   public:
    explicit IgnoreSnapshot(Transaction& transaction) : view_(transaction.view_), snapshot_(view_.snapshot) {
      view_.snapshot = Stamp::Latest;
    }
    IgnoreSnapshot(const IgnoreSnapshot&) = delete;
    ~IgnoreSnapshot() { view_.snapshot = snapshot_; }

   private:
    View& view_;
    Stamp snapshot_;
  };

  // How long to wait for a token before throwing Retry. Zero is unlimited.
  void set_patience(std::chrono::microseconds patience) {
    tokens_.set_patience(patience.count() == 0 ? Token::forever : patience);
  }
  // Tokens are taken on first touch and kept until release_tokens(), commit() or abort(). These three take them ahead,
  // in order. A table stands for all of its partitions.
  void predict(PartitionId partition);
  void predict(Table& table, bool write);
  void take_tokens() { tokens_.take_predicted(); }
  // The transaction stays open: its undo records become row versions that others can see.
  void release_tokens();
  bool holds_tokens() const { return !tokens_.held().empty(); }
  // The first that it touched since begin(); still valid after the commit.
  std::optional<PartitionId> first_partition() const { return tokens_.first_partition(); }

  Mark mark() {
    return {undo_.seal(), redo_.size(), static_cast<uint32_t>(schema_changes_.size()),
            static_cast<uint32_t>(table_locks_.size()), static_cast<uint32_t>(holds_.size())};
  }
  // Takes and keeps the tokens that it needs, and never throws Retry. Bytes that undone rows referred to stay valid
  // until the transaction ends.
  void rollback_to(const Mark& mark);
  bool has_written() const { return redo_.size() > 0; }

  // Call it just before commit(), with the snapshot still open. Throws 40001 if a serializable transaction that wrote
  // has read something that a concurrent commit changed. May throw Retry: release_tokens(), take_tokens(), call again.
  void validate() {
    if (reads_ != nullptr) validate_reads();
  }
  // Runs `publish` after the log append, before tokens and table locks are released, and returns visible_lsn(). Never
  // throws Retry. If the log refuses the record, it aborts and throws SqlError.
  Lsn commit(bool synchronous, const std::function<void()>& publish = {});
  void abort();
  // The log has to be durable up to here before a reply leaves: the newest synchronous commit in anything that it
  // read, or its own.
  Lsn visible_lsn() const { return tokens_.visible_lsn(); }
  Reader reader() { return {this, Reader::Mode::Holding}; }

  // Values fit their columns, and their bytes are copied. A Conflict is a committed or own row with the same unique
  // key, and nothing was changed; another's uncommitted one throws Retry.
  Conflict insert(Table& table, const Value* row);
  Outcome update(Table& table, RowId row, std::span<const ColumnPosition> columns, const Value* values,
                 Conflict& conflict);
  // The row that insert() would find in its way in one of the table's unique indexes.
  RowId find_conflict(Table& table, StorageId index, const Value* row);
  // The id of the row that the last successful insert() or update() wrote.
  RowId last_written_row() const { return last_written_row_; }
  // False: already gone.
  bool remove(Table& table, RowId row);
  // False, only without `wait`: another holds it.
  bool lock(Table& table, RowId row, bool exclusive, bool wait);
  // For foreign keys: keeps others from deleting the row or changing its indexed columns, but not from other updates.
  // False: this transaction has deleted it.
  bool lock_key(Table& table, RowId row);
  // For a unique key whose check may be put off, and whose index therefore is not unique: whether several rows have the
  // key in the newest state. Another's uncommitted row counts, or with `wait` throws Retry.
  bool has_duplicate(Table& table, StorageId index, std::span<const Value> key, bool wait);
  // The newest version, of a row that it has locked.
  void read(Table& table, RowId row, std::span<const ColumnPosition> columns, Value* out);

  // A whole transaction, which moves these rows of a chunk to where new rows go and changes nothing that anyone can
  // tell. It leaves out rows that have versions, and returns how many moved; nothing if it cannot be done right now.
  std::optional<size_t> relocate(Fragment& fragment, uint32_t number, std::span<const uint32_t> slots);

  // On a standby, for the changes in a record of its log. The primary has checked their keys.
  // False, and nothing was changed: a snapshot still sees the row that had this id before.
  bool replay_insert(Table& table, RowId row, const Value* values);
  void replay_update(Table& table, RowId row, std::span<const ColumnPosition> columns, const Value* values);
  void replay_delete(Table& table, RowId row);
  // The tables that the transaction has made may be rewrites of this one.
  void replay_drop_table(Table& table);
  // As commit(), but the record is in the log already.
  void commit_replayed(const std::function<void()>& publish);

  // Until the transaction ends or rolls back past this point. After a Retry the request stays in the table's queue,
  // through any rollback, until leave_queues().
  void lock_table(Table& table, LockMode mode);
  void jump_queues() { jumps_queues_ = true; }
  bool is_queued() const { return !queued_for_.empty(); }
  void leave_queues() {
    if (!queued_for_.empty()) give_up_places();
  }
  // Calls `release`, which must not throw, when the transaction ends or rolls back past this point.
  void hold(std::function<void()> release) { holds_.push_back(std::move(release)); }

  // DDL is undone by a rollback like any change. These lock the table against other transactions until the end, after
  // waiting (Retry) for those that have written it.
  std::shared_ptr<Table> create_table(StorageId id, TableSchema schema, bool replaces_another = false);
  void drop_table(Table& table);
  Conflict create_index(Table& table, StorageId id, IndexSchema schema, bool unique_for_now = false,
                        const std::function<void()>& between_chunks = {});
  void drop_index(Table& table, StorageId id);

  void drop_sequence(StorageId id);
  void put_metadata(std::string key, std::string value);
  void erase_metadata(std::string key);

 private:
  friend class ReadAccess;

  // Anything but a change to rows. It has been made already, as far as this transaction can tell.
  struct SchemaChange {
    std::function<void()> undo;
    std::function<void(Stamp)> commit;
    size_t undo_size = 0;
  };

  struct TableLock {
    std::shared_ptr<Table> table;
    LockMode mode;
  };

  // In read_access.hpp. After enter_for_row(), the caller has to observe what it has relied on.
  inline void enter(const Table& table, Fragment& fragment, LockMode mode);
  inline void enter_for_row(const Table& table, Fragment& fragment, LockMode mode);
  inline void observe_all(const Fragment& fragment);
  inline void observe_row(const Fragment& fragment, RowId row);
  void check_table_lock(const Table& table, LockMode mode);
  void acquire(Table& table, LockMode mode);
  void give_up_places();
  void release_since(const Mark& mark) noexcept;

  RowPlace enter_row(Table& table, RowId row, LockMode mode);
  bool claim(const RowPlace& place, Version::Kind kind);
  void add_lock(const RowPlace& place, Version::Kind kind);
  Conflict add_row(Table& table, const Value* row, RowId replaced);
  RowId find_twin(Table& table, const Index& index, Fragment& home, bool seen_at_home, RowId row, RowId replaced);
  void delete_row(const Table& table, const RowPlace& place);
  Outcome move_row(Table& table, const RowPlace& place, std::span<const ColumnPosition> columns, const Value* values,
                   Conflict& conflict);
  std::optional<size_t> move_unseen(Fragment& fragment, uint32_t number, std::span<const uint32_t> slots);

  void record(std::string_view redo_entry, SchemaChange change);
  void validate_reads();
  void link_versions();
  void take_written_tokens();
  void undo_to(const Mark& mark);
  void apply_commit(Lsn lsn, bool synchronous) noexcept;
  void publish_and_finish(const std::function<void()>& publish);
  void finish() noexcept;

  StoreState& store_;
  TokenSet tokens_;
  View view_;
  UndoBuffer undo_;
  RedoBuffer redo_;
  Isolation isolation_ = Isolation::ReadCommitted;
  RowId last_written_row_ = RowId::None;
  Timeline::Snapshot snapshot_;
  std::vector<SchemaChange> schema_changes_;
  std::vector<std::shared_ptr<Table>> created_tables_;  // Kept to the end, even if undone.
  std::unique_ptr<ReadSet> reads_;                      // Only while serializable and with a snapshot.
  std::vector<TableLock> table_locks_;
  std::vector<std::shared_ptr<Table>> queued_for_;
  std::vector<std::function<void()>> holds_;
  bool jumps_queues_ = false;
  bool hides_commit_ = false;  // Of a relocation.
  int32_t owner_ = 0;
  Key key_;
  std::vector<Value> moved_row_;
};

}  // namespace firn::storage
