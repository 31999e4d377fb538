// Values as bytes that hold no pointer, and views that read them where they lie. A value that a view returns refers to
// those bytes.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/bytes.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"
#include "storage/block/stored_value.hpp"

namespace firn::engine::reuse {

// Unlike ByteWriter's strings these may be of any size.
inline void put_span(std::string& bytes, std::string_view span) {
  ByteWriter(bytes).put(uint64_t{span.size()});
  bytes.append(span);
}
inline std::string_view get_span(ByteReader& in) { return in.get_bytes(in.get<uint64_t>()); }

template <class T>
std::string_view bytes_of(const std::vector<T>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)};
}
template <class T>
T item_at(std::string_view bytes, size_t index) {
  return storage::load_unaligned<T>(bytes.data() + index * sizeof(T));
}

// Its cells are as in a scan's vectors, except that a long text has an offset in place of its pointer.
class PackedColumn {
 public:
  PackedColumn() = default;
  explicit PackedColumn(std::string_view bytes);

  size_t size() const { return cells_.size() / width_bytes(physical_); }
  Value read(size_t row) const {
    if (!nulls_.empty() && nulls_[row] != 0) return Value::null();
    Datum datum = storage::load_datum(physical_, scale_, cell(row));
    if (storage::is_long_text(physical_, datum)) datum.high += reinterpret_cast<int64_t>(texts_.data());
    return {datum};
  }
  const char* cell(size_t row) const { return cells_.data() + row * width_bytes(physical_); }
  bool is_vector_of(Type type) const {
    return physical_ == physical_of(type) && texts_.empty() &&
           (physical_ != Physical::Decimal || scale_ == type.scale());
  }
  // Null if no value is NULL.
  const uint8_t* nulls() const { return nulls_.empty() ? nullptr : reinterpret_cast<const uint8_t*>(nulls_.data()); }

 private:
  Physical physical_ = Physical::Int8;
  uint8_t scale_ = 0;
  std::string_view cells_;
  std::string_view nulls_;
  std::string_view texts_;
};

class ColumnPacker {
 public:
  explicit ColumnPacker(Type type, size_t expected_rows = 0);

  void add(const Value& value);
  // Not for Varlen. `nulls` may be null.
  void add_cells(const char* cells, const uint8_t* nulls, size_t rows);
  void append_to(std::string& bytes) const;

 private:
  Physical physical_;
  uint8_t scale_;
  size_t rows_ = 0;
  std::string cells_;
  std::string nulls_;  // Ends with the last NULL so far.
  std::string texts_;
};

class PackedRows {
 public:
  PackedRows() = default;
  explicit PackedRows(std::string_view bytes);

  size_t size() const { return columns_.empty() ? 0 : columns_.front().size(); }
  size_t width() const { return columns_.size(); }
  const PackedColumn& column(size_t number) const { return columns_[number]; }
  void read(size_t row, Value* out) const {
    for (const PackedColumn& column : columns_) *out++ = column.read(row);
  }

 private:
  std::vector<PackedColumn> columns_;
};

class RowPacker {
 public:
  RowPacker(std::span<const Type> types, size_t expected_rows);

  void add(const Value* row) {
    for (ColumnPacker& column : columns_) column.add(*row++);
  }
  std::string finish() const;

 private:
  std::vector<ColumnPacker> columns_;
};

}  // namespace firn::engine::reuse
