// Applies redo records to a store that is being recovered: it has no versions yet, and its indexes are still empty.
// So changes to different fragments do not depend on each other. One thread reads the records and sorts their row
// changes by fragment; all cores then apply them, each fragment's in their order.
#pragma once

#include <memory>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "common/bytes.hpp"
#include "common/ids.hpp"

namespace firn::storage {

class Fragment;
class Table;
struct StoreState;
enum class RedoKind : uint8_t;

class Replayer {
 public:
  // What a record that does not fit the store throws.
  struct Misfit {
    const char* entry;
    std::string problem;
  };

  explicit Replayer(StoreState& store) : store_(store) {}

  // The bytes stay valid until finish().
  void add(std::string_view record);
  void finish();

 private:
  struct TableChanges {
    std::shared_ptr<Table> table;
    std::vector<std::vector<std::string_view>> by_fragment;
  };

  void read_entry(ByteReader& in);
  void read_row_change(RedoKind kind, ByteReader& in);
  void change_definitions(RedoKind kind, ByteReader& in);
  StorageId read_new_id(ByteReader& in);
  TableChanges& read_table(ByteReader& in);

  StoreState& store_;
  std::unordered_map<StorageId, TableChanges> tables_;
  size_t waiting_changes_ = 0;
};

}  // namespace firn::storage
