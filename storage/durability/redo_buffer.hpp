// The redo record of one transaction, built as it runs. See redo.hpp for its entries.
#pragma once

#include <cstring>
#include <span>
#include <string_view>

#include "common/types/value.hpp"
#include "storage/table/schema.hpp"

namespace firn::storage {

class Table;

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
