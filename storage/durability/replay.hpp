// Applies redo records to a store that is being recovered: it has no versions yet, and its indexes are still empty.
// So changes to different fragments do not depend on each other. One thread reads the records and sorts their row
// changes by fragment; all cores then apply them, each fragment's in their order.
#pragma once

#include <memory>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "storage/durability/redo_reader.hpp"

namespace firn::storage {

class Replayer final : RedoReader {
 public:
  // What a record that does not fit the store throws.
  struct Misfit {
    const char* entry;
    std::string problem;
  };

  explicit Replayer(StoreState& store) : RedoReader(store) {}

  // The bytes stay valid until finish().
  void add(std::string_view record);
  void finish();

 private:
  struct TableChanges {
    const Table* table;
    std::vector<std::vector<std::string_view>> by_fragment;
  };

  void change_row(Table& table, RowId row, std::string_view entry) override;
  void create_table(StorageId id, TableSchema schema) override;
  void drop_table(Table& table) override;
  void create_index(Table& table, StorageId id, IndexSchema schema) override;
  void drop_index(Table& table, Index& index) override;
  void change_metadata(std::string_view key, std::optional<std::string_view> value) override;
  void drop_sequence(StorageId id) override;

  std::unordered_map<StorageId, TableChanges> tables_;
  size_t waiting_changes_ = 0;
};

}  // namespace firn::storage
