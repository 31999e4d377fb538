// Decodes redo records, for recovery and for a standby. It checks each entry against the store's tables, throwing XX001
// if it makes no sense, and hands it to the derived class. What no transaction covers, ids and the values of sequences,
// it applies itself.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "common/bytes.hpp"
#include "storage/durability/redo.hpp"

namespace firn::storage {

class Fragment;
class Index;
class Table;
struct Layout;
struct StoreState;

// An Insert, Update or Delete. The values refer to the entry's bytes.
struct RowChange {
  // `entry` comes from a RedoReader. Reuses the vectors.
  void decode(std::string_view entry, const Layout& layout);

  RedoKind kind{};
  RowId row{};
  std::vector<ColumnPosition> columns;  // Of an update.
  std::vector<Value> values;
};

// False for a damaged row id whose chunk would ask for gigabytes.
bool is_within_reach(const Fragment& fragment, RowId row);

class RedoReader {
 protected:
  explicit RedoReader(StoreState& store) : store_(store) {}
  ~RedoReader() = default;

  void read_entry(ByteReader& in);
  // After entries have been undone.
  void forget_tables() { known_tables_.clear(); }

  StoreState& store_;

 private:
  virtual void change_row(Table& table, RowId row, std::string_view entry) = 0;
  virtual void create_table(StorageId id, TableSchema schema) = 0;
  virtual void drop_table(Table& table) = 0;
  virtual void create_index(Table& table, StorageId id, IndexSchema schema) = 0;
  virtual void drop_index(Table& table, Index& index) = 0;
  // No value erases the key.
  virtual void change_metadata(std::string_view key, std::optional<std::string_view> value) = 0;
  virtual void drop_sequence(StorageId id) = 0;

  void read_row_change(ByteReader& in);
  void read_definition(ByteReader& in);
  StorageId read_new_id(ByteReader& in);
  Table& find_table(StorageId id);

  std::unordered_map<StorageId, std::shared_ptr<Table>> known_tables_;  // Spares the registry's lock.
};

}  // namespace firn::storage
