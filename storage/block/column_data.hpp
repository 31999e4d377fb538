// ColumnData views one uncompressed column of a chunk, from its row 0 on. It is what blocks are built from, and how
// filters see hot rows. Values take width_bytes() each (Float32 as float, Decimal as its coefficient, Varlen as Text)
// and need no alignment. The value of a NULL may be anything.
#pragma once

#include <cstddef>

#include "common/types/type.hpp"
#include "common/types/value.hpp"
#include "storage/block/selection.hpp"

namespace firn::storage {

struct ColumnData {
  Type type;
  const void* values = nullptr;
  uint32_t stride_bytes = 0;
  const uint8_t* nulls = nullptr;  // 0 or 1 for each row; null if no row is NULL.
  uint32_t null_stride_bytes = 1;

  const char* at(size_t row) const { return static_cast<const char*>(values) + row * stride_bytes; }
  bool is_null(size_t row) const { return nulls != nullptr && nulls[row * null_stride_bytes] != 0; }
};

// Copies the rows of a finished selection into dense vectors, as BlockColumn::unpack() does.
bool unpack(const ColumnData& column, const Selection& selection, void* values, uint8_t* nulls);

}  // namespace firn::storage
