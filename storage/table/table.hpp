// A Table is one Fragment for each partition, or a single one if it is shared. Rows are read through TableScan,
// IndexCursor and find_row(), and written through a Transaction.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "common/change_counts.hpp"
#include "common/statistics.hpp"
#include "storage/table/layout.hpp"
#include "storage/table/partitioning.hpp"
#include "storage/table/schema.hpp"
#include "storage/table/workload.hpp"
#include "storage/transaction/reader.hpp"
#include "storage/transaction/stamp.hpp"
#include "storage/transaction/table_locks.hpp"

namespace firn::storage {

class Domains;
class Fragment;
class Index;
class Timeline;

struct MemoryUse {
  uint64_t hot_bytes = 0;
  uint64_t frozen_bytes = 0;
  uint64_t index_bytes = 0;
  uint64_t hot_chunks = 0;  // Thawed ones count as both.
  uint64_t frozen_chunks = 0;
};

// Read under any of the table's tokens, and written under all of them.
struct TableState {
  bool dropped = false;    // For the lock's owner, and once that has committed for everyone.
  bool committed = false;  // Whether it belongs in a checkpoint.
  Stamp valid_from{};      // If it took another's place: an older snapshot would find it empty.
};

class Table : public std::enable_shared_from_this<Table> {
 public:
  Table(StorageId id, TableSchema schema, uint32_t chunk_rows, std::shared_ptr<Domains> domains, Timeline& timeline);
  ~Table();

  StorageId id() const { return id_; }
  const TableSchema& schema() const { return schema_; }
  // Takes no lock, and counts uncommitted rows too.
  uint64_t approximate_rows() const;
  ChangeCounts change_counts() const;
  // Cached, and redone when about a fifth of the rows have changed. A reader that holds tokens never waits for others,
  // and falls back on what it has.
  std::shared_ptr<const TableStatistics> statistics(const Reader& reader, bool refresh = false);
  TableLocks& locks() const { return locks_; }
  Workload& workload() const { return workload_; }
  // Without a reader, the caller holds no token. With `only_index`, the other indexes are not counted.
  MemoryUse memory_use(const Reader& reader = {nullptr, Reader::Mode::Borrowing},
                       StorageId only_index = StorageId::None) const;

  // The rest is for storage itself.
  const Layout& layout() const { return layout_; }
  TableState& state() { return state_; }
  const TableState& state() const { return state_; }
  std::span<const std::unique_ptr<Fragment>> fragments() const { return fragments_; }
  // Of a partitioned table.
  size_t fragment_number_for(const Value& key) const {
    return raw(partition_of(layout_.columns[*schema_.partition_key], key, fragments_.size()));
  }
  Fragment& fragment_for_row(const Value* row) const {
    return *fragments_[schema_.partition_key ? fragment_number_for(row[*schema_.partition_key]) : 0];
  }

  // The indexes that it has ever had, newest first along Index::older(). The list only grows, so that a lookup can
  // choose its fragment before it has a token.
  Index* newest_index() const { return newest_index_.load(std::memory_order_acquire); }
  // Also one that has been dropped; null if there never was one.
  Index* find_index(StorageId id) const;
  // The caller holds all tokens, and fills the index.
  Index& add_index(StorageId id, IndexSchema schema);

 private:
  const StorageId id_;
  const TableSchema schema_;
  const Layout layout_;
  TableState state_;
  std::vector<std::unique_ptr<Fragment>> fragments_;
  std::atomic<Index*> newest_index_ = nullptr;
  std::vector<std::unique_ptr<Index>> indexes_;
  const std::shared_ptr<Domains> domains_;  // The engine may keep a table for longer than the store.

  mutable TableLocks locks_;
  mutable Workload workload_;

  std::mutex statistics_mutex_;
  std::shared_ptr<const TableStatistics> statistics_;
  uint64_t changes_at_statistics_ = 0;
};

}  // namespace firn::storage
