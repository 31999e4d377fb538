// The parts of a Store, for storage's own use.
#pragma once

#include <atomic>
#include <memory>

#include "storage/durability/block_files.hpp"
#include "storage/durability/data_directory.hpp"
#include "storage/durability/lineage.hpp"
#include "storage/log/redo_log.hpp"
#include "storage/registry.hpp"
#include "storage/sequences.hpp"
#include "storage/table/schema.hpp"
#include "storage/transaction/domain.hpp"
#include "storage/transaction/timeline.hpp"

namespace firn::storage {

struct StoreState {
  explicit StoreState(const StoreOptions& options);
  ~StoreState();

  // It is not registered yet.
  std::shared_ptr<Table> make_table(StorageId id, TableSchema schema);
  bool is_standby() const { return standby.load(std::memory_order_acquire); }
  // The tables hold the records up to here.
  Lsn applied_lsn() const { return is_standby() ? replayed_lsn.load() : log->appended_lsn(); }

  const DataDirectory directory;
  const std::shared_ptr<BlockFiles> blocks;
  const std::shared_ptr<Domains> domains;
  std::unique_ptr<RedoLog> log;  // Null during recovery.
  std::atomic<Lsn> checkpoint_lsn{};
  LineageFile lineage;
  std::atomic<bool> standby = false;
  std::atomic<uint64_t> log_kept_for_standbys_bytes = 0;
  alignas(64) std::atomic<Lsn> replayed_lsn{};  // Stays where it was at a promotion.
  Timeline timeline;
  Registry registry;
  Sequences sequences;
};

}  // namespace firn::storage
