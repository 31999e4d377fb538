// Reading through an index. Operands are as for a Restriction, and out-of-line bytes stay valid as for a scan.
#pragma once

#include <memory>
#include <span>

#include "common/types/value.hpp"
#include "storage/table/schema.hpp"
#include "storage/transaction/reader.hpp"

namespace firn::storage {

class Table;

// The first columns of the index equal `prefix`, and the next lies between the bounds that are given. With a bound,
// NULLs in that column are left out.
struct KeyRange {
  std::span<const Value> prefix;
  const Value* lower = nullptr;
  const Value* upper = nullptr;
  bool lower_inclusive = true;
  bool upper_inclusive = true;
  bool backward = false;
};

// Reusable, and free of allocations after its first use. The table may change between two calls.
class IndexCursor {
 public:
  IndexCursor();
  ~IndexCursor();

  // Reads one partition if the prefix holds the partition key; else it merges all, still in key order. It copies what
  // it needs of the range.
  void open(const Reader& reader, Table& table, StorageId index, const KeyRange& range);
  // The next visible row and its values; None at the end.
  RowId next(std::span<const ColumnPosition> columns, Value* out);

 private:
  class State;

  std::unique_ptr<State> state_;
};

// The point lookup: `key` has every column of a unique index.
RowId find_row(const Reader& reader, Table& table, StorageId index, const Value* key,
               std::span<const ColumnPosition> columns, Value* out);
// Starts to fetch what find_row() would read, if the row's place can be guessed. It takes no token, so it does nothing
// unless the reader holds the right one.
void prefetch_row(const Reader& reader, const Table& table, StorageId index, const Value* key,
                  std::initializer_list<std::span<const ColumnPosition>> columns);

}  // namespace firn::storage
