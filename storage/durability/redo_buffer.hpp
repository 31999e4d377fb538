// The redo record of one transaction, built as it runs. See redo.hpp for its entries.
#pragma once

#include <span>
#include <string_view>

#include "common/types/value.hpp"
#include "storage/log/frame_buffer.hpp"
#include "storage/table/schema.hpp"

namespace firn::storage {

class RedoLog;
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

  size_t size() const { return size_; }
  void truncate(size_t size) { size_ = size; }
  // Only clear() may follow, unless it throws.
  Lsn append_to(RedoLog& log);
  void clear();

 private:
  char* start() const { return buffer_.records() + sizeof(RecordSize); }
  char* reserve(size_t size_bytes) {
    if (sizeof(RecordSize) + size_ + size_bytes > buffer_.capacity()) grow(sizeof(RecordSize) + size_ + size_bytes);
    return start() + size_;
  }
  void grow(size_t size_bytes);

  FrameBuffer buffer_;
  size_t size_ = 0;
  size_t charged_bytes_ = 0;
};

}  // namespace firn::storage
