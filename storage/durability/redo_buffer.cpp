#include "storage/durability/redo_buffer.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>
#include <utility>

#include "storage/durability/encoding.hpp"
#include "storage/durability/redo.hpp"
#include "storage/memory/data_memory.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

constexpr size_t first_capacity_bytes = 4 << 10;
// An idle connection keeps no more than this from its largest transaction.
constexpr size_t most_kept_bytes = 256 << 10;
constexpr size_t row_header_bytes = sizeof(RedoKind) + sizeof(StorageId) + sizeof(RowId);

template <class T>
char* put(char* out, T value) {
  store_unaligned(out, value);
  return out + sizeof value;
}

char* put_row_header(char* out, RedoKind kind, const Table& table, RowId row) {
  return put(put(put(out, kind), table.id()), row);
}

// A small record is not worth counting.
size_t charged_bytes(size_t capacity) { return capacity > most_kept_bytes ? capacity : 0; }

}  // namespace

RedoBuffer::~RedoBuffer() {
  clear();
  std::free(bytes_);
}

void RedoBuffer::insert(const Table& table, RowId row, const Value* values) {
  const Layout& layout = table.layout();
  size_t bound = row_header_bytes + layout.columns.size() * max_encoded_value_bytes;
  for (const ColumnPosition column : layout.varlen_columns) {
    bound += max_encoded_bytes(layout.columns[column], values[column]);
  }
  char* out = put_row_header(reserve(bound), RedoKind::Insert, table, row);
  for (const ColumnLayout& column : layout.columns) out = encode_value(out, column, *values++);
  size_ = out - bytes_;
}

void RedoBuffer::update(const Table& table, RowId row, std::span<const ColumnPosition> columns, const Value* values) {
  const ColumnLayout* layouts = table.layout().columns.data();
  size_t bound = row_header_bytes + sizeof(uint16_t) + columns.size_bytes();
  for (size_t i = 0; i < columns.size(); ++i) bound += max_encoded_bytes(layouts[columns[i]], values[i]);
  char* out = put(put_row_header(reserve(bound), RedoKind::Update, table, row), static_cast<uint16_t>(columns.size()));
  for (const ColumnPosition column : columns) out = encode_value(put(out, column), layouts[column], *values++);
  size_ = out - bytes_;
}

void RedoBuffer::remove(const Table& table, RowId row) {
  put_row_header(reserve(row_header_bytes), RedoKind::Delete, table, row);
  size_ += row_header_bytes;
}

void RedoBuffer::append(std::string_view entry) {
  std::ranges::copy(entry, reserve(entry.size()));
  size_ += entry.size();
}

void RedoBuffer::clear() {
  size_ = 0;
  if (capacity_ <= most_kept_bytes) return;
  std::free(std::exchange(bytes_, nullptr));
  data_memory::refund(std::exchange(capacity_, 0));
}

// realloc() moves the pages of a bulk load's record instead of copying them.
void RedoBuffer::grow(size_t size_bytes) {
  const size_t capacity = std::max({size_bytes, capacity_ + capacity_ / 2, first_capacity_bytes});
  const size_t added_bytes = charged_bytes(capacity) - charged_bytes(capacity_);
  if (added_bytes > 0) data_memory::charge(added_bytes);
  void* grown = std::realloc(bytes_, capacity);
  if (grown == nullptr) {
    data_memory::refund(added_bytes);
    throw std::bad_alloc();
  }
  bytes_ = static_cast<char*>(grown);
  capacity_ = capacity;
}

}  // namespace firn::storage
