// What storage knows about a table: no names and no constraints but unique keys. Any column may hold NULL.
#pragma once

#include <optional>
#include <vector>

#include "common/ids.hpp"
#include "common/types/type.hpp"

namespace firn::storage {

// Partition, chunk and slot. A row keeps its id through freezing and thawing, and through every update that changes
// neither an indexed column nor the partition key. No row has the id None.
enum class RowId : uint64_t { None = 0 };

struct TableSchema {
  std::vector<Type> columns;
  std::optional<ColumnPosition> partition_key;  // Without one the table lives in the shared partition.
  std::vector<uint16_t> column_groups;          // Each column's group; empty for one group per column.
};

struct IndexSchema {
  std::vector<ColumnPosition> columns;  // Ascending, NULLs last.
  bool unique = false;
  bool nulls_collide = false;               // Otherwise a key with a NULL is no duplicate of any other.
  std::optional<ColumnPosition> condition;  // A boolean column. Only the rows in which it is true are in the index.
};

}  // namespace firn::storage
