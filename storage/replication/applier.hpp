// An Applier brings a standby's tables up to its log. Each record is one transaction under the ordinary tokens, with
// index entries, row versions and change counters, so readers, snapshots and checkpoints meet nothing that they would
// not meet on a primary. One thread uses it, which holds no token between calls.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

#include "storage/durability/redo_reader.hpp"
#include "storage/log/log_tail.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::storage {

// No value: the key has been erased.
using MetadataChanges = std::map<std::string, std::optional<std::string>>;

class Applier final : RedoReader {
 public:
  // Runs within each commit, before its tokens are released.
  using Publish = std::function<void(const MetadataChanges&)>;

  // A reader that holds a lock or sees a row which the next record would take from it.
  struct Obstacle {
    int32_t owner;  // See Transaction::set_owner().
  };

  Applier(Store& store, Publish publish);

  // Reads more of the durable log once all that it had read is applied. False if there is none.
  bool fetch();
  bool has_fetched() const { return !records_.empty(); }
  // Applies the next record, or changes nothing. It keeps its place in a table's queue for the next call. Throws 53200
  // if there is no memory now, and XX001 if the record does not fit the data.
  std::optional<Obstacle> apply_next();

 private:
  std::optional<Obstacle> attempt(std::string_view record);
  void undo();

  void change_row(Table& table, RowId row, std::string_view entry) override;
  void create_table(StorageId id, TableSchema schema) override;
  void drop_table(Table& table) override;
  void create_index(Table& table, StorageId id, IndexSchema schema) override;
  void drop_index(Table& table, Index& index) override;
  void change_metadata(std::string_view key, std::optional<std::string_view> value) override;
  void drop_sequence(StorageId id) override;

  Transaction transaction_;
  const std::function<void()> publish_;
  LogTail log_;
  std::string_view records_;
  RowChange change_;
  MetadataChanges metadata_;
  std::optional<Stamp> stopped_at_horizon_;  // If a snapshot stood in the way of the last attempt.
};

}  // namespace firn::storage
