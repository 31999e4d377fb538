// Which partition a key belongs to. Stored rows depend on it, so it is part of the file format.
#pragma once

#include "common/ids.hpp"
#include "storage/table/layout.hpp"

namespace firn::storage {

// FNV-1a over the value's sort key, so values that compare equal agree.
uint32_t partition_hash(TypeId type, Datum datum);

// Only the column's type and physical form count. Integers are taken as they are, folded to 32 bits for a quicker
// division, so that a few consecutive keys spread evenly.
inline PartitionId partition_of(const ColumnLayout& column, const Value& key, size_t partition_count) {
  if (key.is_null) return {};
  const uint32_t number = is_integral(column.physical) ? static_cast<uint32_t>(key.datum.low ^ (key.datum.low >> 32))
                                                       : partition_hash(column.type.id, key.datum);
  return static_cast<PartitionId>(number % static_cast<uint32_t>(partition_count));
}

}  // namespace firn::storage
