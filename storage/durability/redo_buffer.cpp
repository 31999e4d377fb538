#include "storage/durability/redo_buffer.hpp"

#include <algorithm>
#include <utility>

#include "storage/durability/encoding.hpp"
#include "storage/durability/redo.hpp"
#include "storage/log/redo_log.hpp"
#include "storage/memory/data_memory.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

// An idle connection keeps no more than this from its largest transaction.
constexpr size_t most_kept_bytes = 256 << 10;
constexpr size_t row_header_bytes = sizeof(RedoKind) + 3 * max_encoded_number_bytes;

char* put_row_header(char* out, RedoKind kind, const Table& table, RowId row) {
  *out++ = static_cast<char>(kind);
  return encode_row_id(encode_number(out, raw(table.id())), row);
}

}  // namespace

RedoBuffer::~RedoBuffer() { clear(); }

void RedoBuffer::insert(const Table& table, RowId row, const Value* values) {
  const Layout& layout = table.layout();
  size_t bound = row_header_bytes + layout.columns.size() * max_encoded_value_bytes;
  for (const ColumnPosition column : layout.varlen_columns) {
    bound += max_encoded_bytes(layout.columns[column], values[column]);
  }
  char* out = put_row_header(reserve(bound), RedoKind::Insert, table, row);
  for (const ColumnLayout& column : layout.columns) out = encode_value(out, column, *values++);
  size_ = out - start();
}

void RedoBuffer::update(const Table& table, RowId row, std::span<const ColumnPosition> columns, const Value* values) {
  const ColumnLayout* layouts = table.layout().columns.data();
  size_t bound = row_header_bytes + (1 + columns.size()) * max_encoded_number_bytes;
  for (size_t i = 0; i < columns.size(); ++i) bound += max_encoded_bytes(layouts[columns[i]], values[i]);
  char* out = encode_number(put_row_header(reserve(bound), RedoKind::Update, table, row), columns.size());
  for (const ColumnPosition column : columns)
    out = encode_value(encode_number(out, column), layouts[column], *values++);
  size_ = out - start();
}

void RedoBuffer::remove(const Table& table, RowId row) {
  const char* end = put_row_header(reserve(row_header_bytes), RedoKind::Delete, table, row);
  size_ = end - start();
}

void RedoBuffer::append(std::string_view entry) {
  std::ranges::copy(entry, reserve(entry.size()));
  size_ += entry.size();
}

Lsn RedoBuffer::append_to(RedoLog& log) {
  buffer_.resize(sizeof(RecordSize) + size_);
  return log.append(buffer_);
}

void RedoBuffer::clear() {
  size_ = 0;
  if (charged_bytes_ == 0) return;
  buffer_ = {};
  data_memory::refund(std::exchange(charged_bytes_, 0));
}

// A small record is not worth counting.
void RedoBuffer::grow(size_t size_bytes) {
  if (const size_t capacity = buffer_.capacity_for(size_bytes); capacity > std::max(most_kept_bytes, charged_bytes_)) {
    data_memory::charge(capacity - charged_bytes_);
    charged_bytes_ = capacity;
  }
  buffer_.resize(size_ == 0 ? 0 : sizeof(RecordSize) + size_);
  buffer_.reserve(size_bytes);
}

}  // namespace firn::storage
