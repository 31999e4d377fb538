// The redo record of one transaction, built as it runs: a list of entries, each a RedoKind and the fields named there.
#pragma once

#include <cstring>
#include <span>
#include <string_view>

#include "common/types/value.hpp"
#include "storage/table/schema.hpp"

namespace firn::storage {

class Table;

// Part of the file format. A value is a byte that is 1 for NULL, and otherwise followed by the value as a hot column
// holds it; a Varlen by its size in 32 bits and its bytes.
enum class RedoKind : uint8_t {
  Insert = 1,     // table, row id, a value for each column
  Update,         // table, row id, count (16 bits), then that many of: column (16 bits), value
  Delete,         // table, row id
  CreateTable,    // table, schema
  DropTable,      // table
  CreateIndex,    // table, index, schema
  DropIndex,      // table, index
  PutMetadata,    // key, value
  EraseMetadata,  // key
  SetSequence,    // sequence, value, called (8 bits)
  DropSequence,   // sequence
  ReserveIds,     // the highest storage id in use
};

class RedoBuffer {
 public:
  RedoBuffer() = default;
  RedoBuffer(const RedoBuffer&) = delete;
  RedoBuffer& operator=(const RedoBuffer&) = delete;
  ~RedoBuffer();

  void insert(const Table& table, RowId row, const Value* values);
  void update(const Table& table, RowId row, std::span<const ColumnPosition> columns, const Value* values);
  void remove(const Table& table, RowId row);
  // Any other entry.
  void append(std::string_view entry);

  std::string_view bytes() const { return {bytes_, size_}; }
  size_t size() const { return size_; }
  void truncate(size_t size) { size_ = size; }
  void clear();

 private:
  char* reserve(size_t size_bytes) {
    if (size_ + size_bytes > capacity_) grow(size_ + size_bytes);
    return bytes_ + size_;
  }
  void grow(size_t size_bytes);

  char* bytes_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace firn::storage
