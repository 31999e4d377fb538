#include "engine/reuse/store/packed.hpp"

#include "storage/table/layout.hpp"

namespace firn::engine::reuse {

PackedColumn::PackedColumn(std::string_view bytes) {
  ByteReader in(bytes);
  physical_ = in.get<Physical>();
  scale_ = in.get<uint8_t>();
  cells_ = get_span(in);
  nulls_ = get_span(in);
  texts_ = get_span(in);
}

ColumnPacker::ColumnPacker(Type type, size_t expected_rows)
    : physical_(physical_of(type)), scale_(physical_ == Physical::Decimal ? type.scale() : 0) {
  cells_.reserve(expected_rows * width_bytes(physical_));
}

void ColumnPacker::add(const Value& value) {
  Datum datum = value.is_null ? Datum{} : value.datum;
  if (value.is_null) {
    nulls_.resize(rows_);
    nulls_.push_back(1);
  } else if (storage::is_long_text(physical_, datum)) {
    datum.high = std::ssize(texts_);
    texts_.append(Text::view_of(value.datum));
  }
  char cell[sizeof(Datum)];
  storage::store_cell(physical_, cell, datum);
  cells_.append(cell, width_bytes(physical_));
  ++rows_;
}

void ColumnPacker::add_cells(const char* cells, const uint8_t* nulls, size_t rows) {
  cells_.append(cells, rows * width_bytes(physical_));
  if (nulls != nullptr) {
    nulls_.resize(rows_);
    nulls_.append(reinterpret_cast<const char*>(nulls), rows);
  }
  rows_ += rows;
}

void ColumnPacker::append_to(std::string& bytes) const {
  ByteWriter out(bytes);
  out.put(physical_);
  out.put(scale_);
  put_span(bytes, cells_);
  const size_t flags = nulls_.empty() ? 0 : rows_;
  out.put(uint64_t{flags});
  bytes.append(nulls_).append(flags - nulls_.size(), '\0');
  put_span(bytes, texts_);
}

PackedRows::PackedRows(std::string_view bytes) {
  for (ByteReader in(bytes); !in.at_end();) columns_.emplace_back(get_span(in));
}

RowPacker::RowPacker(std::span<const Type> types, size_t expected_rows) {
  for (const Type type : types) columns_.emplace_back(type, expected_rows);
}

std::string RowPacker::finish() const {
  std::string bytes;
  for (const ColumnPacker& column : columns_) {
    const size_t start = bytes.size() + sizeof(uint64_t);
    bytes.resize(start);
    column.append_to(bytes);
    storage::store_unaligned(&bytes[start - sizeof(uint64_t)], uint64_t{bytes.size() - start});
  }
  return bytes;
}

}  // namespace firn::engine::reuse
