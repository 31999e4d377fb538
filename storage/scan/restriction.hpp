#pragma once

#include <span>

#include "common/ids.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn::storage {

// A set of integers as one bit each, from `first` on: the keys of a join's build side.
struct KeyBitmap {
  int64_t first = 0;
  uint64_t size = 0;
  const uint64_t* words = nullptr;
};

// A test that a scan applies to one column, exactly. Operands have the column's TypeId, but need not fit it: an integer
// may be out of the column's range, and a numeric may have any scale. A NULL operand matches nothing.
struct Restriction {
  enum class Kind : uint8_t { Compare, In, IsNull, IsNotNull, InBitmap };

  Kind kind;
  ColumnPosition column;
  Comparison comparison = Comparison::Equal;
  std::span<const Value> operands;
  KeyBitmap bitmap;  // Only for integral columns. It stands in for a join, so the scan may ignore it.
};

}  // namespace firn::storage
