// Compares a chunk as it is seen now with its mark, and makes its next mark.
#pragma once

#include <deque>

#include "engine/reuse/lineage/seen_chunk.hpp"

namespace firn::engine::reuse {

// What the chunks of one table have in common. Several threads use it.
struct Tracking {
  const storage::Reader& reader;
  Store::Visit& store;
  std::span<const ColumnPosition> positions;
  std::span<const TableMark::Column> columns;
  bool keeps_values;  // Otherwise marks tell only whether anything has changed.
  bool wants_rows;
  bool may_store;
};

struct ChunkChanges {
  void find(const Tracking& tracking);

  storage::Fragment* fragment;
  uint32_t number;
  const ChunkMark* old;  // Null for a new chunk.

  ChunkMark mark;
  std::deque<std::string> mark_bytes;
  // The columns of each, and then whether it has gone. An updated row has gone and come again.
  std::vector<Value> rows;
  uint64_t gone_rows = 0;
  uint64_t added_rows = 0;
  bool is_unknown = false;           // Something has changed, or may have, and `rows` does not say what.
  std::vector<size_t> lost_columns;  // Because these have been frozen anew.
};

// Whether the column's mark should rest on its block. Otherwise it needs a copy, or its block and patches.
constexpr bool rests_on_block(bool is_frozen, bool is_thinning, const TableMark::Column& column) {
  return is_frozen && !is_thinning && !column.always_copied;
}

}  // namespace firn::engine::reuse
