// A Store is one data directory, open: its tables, sequences and metadata, and the log that makes them durable. Any
// thread may call it. Transactions end before it is destroyed.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "common/ids.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"
#include "storage/transaction/retry.hpp"

namespace firn {
class FileSystem;
}

namespace firn::storage {

class Table;
struct StoreState;

// The numbers count only for a new directory.
struct StoreOptions {
  std::string directory;
  uint16_t partitions = 1;
  uint32_t chunk_rows = 1 << 16;  // A power of two from 64 to 65,536.
  FileSystem* files = nullptr;    // The system's, unless a test brings its own.
  bool as_standby = false;        // Even if the directory was last a primary's.
};

struct SequenceRange {
  int64_t start;
  int64_t increment;
  int64_t minimum;
  int64_t maximum;
  bool cycle;

  bool operator==(const SequenceRange&) const = default;
};

struct SequenceValue {
  int64_t value;
  bool called;  // If not, `value` is the next to be given out.
};

struct Checkpoint {
  Lsn lsn{};                     // It holds all commits before this place in the log, and no other.
  uint64_t obsolete_blocks = 0;  // How many block files had gone out of use when it began.
};

class Store {
 public:
  // Creates the directory (0700), or locks and recovers it, and starts the log writer. Throws SqlError, naming the file
  // and offset of any damage.
  explicit Store(const StoreOptions& options);
  // Flushes the log.
  ~Store();

  uint16_t partition_count() const;
  // Stable across releases and equal for all integer widths. Consecutive integers spread evenly.
  PartitionId partition_of(Type key_type, const Value& key) const;
  // Never one that committed data or metadata uses.
  StorageId new_id();
  // Also one that an open transaction created; null if there is none.
  std::shared_ptr<Table> find_table(StorageId id) const;
  // The committed opaque entries: the engine keeps its catalogs here.
  std::map<std::string, std::string> metadata() const;

  Lsn durable_lsn() const;
  // What a reply has to wait for if it may show any commit so far, as one from a forked snapshot may.
  Lsn newest_commit_lsn() const;
  // One listener, called on the log writer's thread after each flush.
  void on_durable(std::function<void(Lsn)> listener);
  // Commits only append; the engine calls this once for each batch of replies. Bytes that nobody asks for are flushed
  // within 200 ms, or when a few MB have gathered.
  void request_flush(Lsn lsn);
  // Requests too.
  void wait_durable(Lsn lsn);

  // One listener, called after a transaction that was ever some Retry's blocker commits, aborts, or rolls back
  // something that others could see. It must not wait for a token.
  void on_transaction_end(std::function<void(TransactionId)> listener);
  // See Transaction::set_owner(). Nothing once it has ended.
  std::optional<int32_t> owner_of(TransactionId id) const;
  // While the result lasts, rows are not relocated, and the id of one that is deleted is not used again.
  std::shared_ptr<const void> pin_row_ids();
  // To be called every 100 ms or so, for what commits did not collect themselves. Skips busy tokens.
  void collect_garbage(const std::function<void()>& between_steps = {});

  // Freezes hot chunks and refreezes thawed ones, and returns how many. It leaves out those whose rows have versions or
  // change meanwhile. Call it without tokens; it holds them only briefly. `between_chunks` runs with nothing held, so
  // it may pause for a fork, or throw.
  size_t freeze(Table& table, bool partial_chunks_too, const std::function<void()>& between_chunks = {});
  // Leaves the blocks that are used least on disk, until the rest fit. For one thread, every second or so.
  void keep_blocks_within(uint64_t budget_bytes);

  // One checkpoint at a time. The engine stops all other threads outside this library and any token, calls begin,
  // forks, and lets the threads go on. The child calls write, which needs no lock or thread; the parent then finish.
  Checkpoint begin_checkpoint();
  void write_checkpoint(const Checkpoint& checkpoint) const;
  void finish_checkpoint(const Checkpoint& checkpoint, bool written);
  uint64_t log_bytes_since_checkpoint() const;

  // Sequences are not transactional, and never repeat a value that a committed transaction could have seen. One springs
  // into being on first use. Returns nothing when it is exhausted.
  std::optional<int64_t> next_value(StorageId sequence, const SequenceRange& range);
  void set_value(StorageId sequence, int64_t value, bool called);
  // Nothing before its first use.
  std::optional<SequenceValue> last_value(StorageId sequence) const;

 private:
  friend class Applier;
  friend class Compactor;
  friend class Replica;
  friend class Transaction;

  std::unique_ptr<StoreState> state_;
};

}  // namespace firn::storage
