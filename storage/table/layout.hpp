// Where a table's values lie in a hot chunk, and how one is read and written. A column group is an array of rows, each
// holding the group's columns one after the other.
#pragma once

#include <cstring>
#include <vector>

#include "common/types/value.hpp"
#include "storage/block/stored_value.hpp"
#include "storage/table/schema.hpp"

namespace firn::storage {

struct ColumnLayout {
  Type type;
  Physical physical;
  uint8_t scale;  // Of a Decimal.
  uint16_t group;
  uint32_t offset_bytes;
};

struct Layout {
  Layout(const TableSchema& schema, uint32_t chunk_rows);

  std::vector<ColumnLayout> columns;
  std::vector<uint32_t> group_bytes;
  std::vector<std::vector<ColumnPosition>> group_columns;
  std::vector<ColumnPosition> varlen_columns;
  uint32_t chunk_rows;
};

template <class T>
void store_unaligned(char* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

// The inverse of load_datum().
inline void store_cell(Physical physical, char* cell, Datum datum) {
  switch (physical) {
    case Physical::Int8:
      return store_unaligned(cell, static_cast<int8_t>(datum.low));
    case Physical::Int16:
      return store_unaligned(cell, static_cast<int16_t>(datum.low));
    case Physical::Int32:
      return store_unaligned(cell, static_cast<int32_t>(datum.low));
    case Physical::Int64:
    case Physical::Float64:
      return store_unaligned(cell, datum.low);
    case Physical::Decimal:
      return store_unaligned(cell, datum.high);
    case Physical::Float32:
      return store_unaligned(cell, static_cast<float>(datum.as_double()));
    case Physical::Wide:
    case Physical::Varlen:
      return store_unaligned(cell, datum);
  }
}

// Whether two values that fit the column are the same bytes. Equal values, like 0 and -0, need not be.
bool is_identical(const ColumnLayout& column, const Value& left, const Value& right);

}  // namespace firn::storage
