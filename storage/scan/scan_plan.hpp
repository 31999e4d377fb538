// What TableScan::open() finds out, for its cursors to share.
#pragma once

#include <vector>

#include "storage/block/column_filter.hpp"
#include "storage/block/data_block.hpp"
#include "storage/scan/table_scan.hpp"

namespace firn::storage {

class Fragment;

// A column that was frozen when the scan began has had no update since the freezing, and every snapshot sees all before
// that. So the scan can go on reading it from that block, without a token, whatever happens to the chunk.
struct ScannedChunk {
  Fragment* fragment;
  uint32_t number;
  size_t first_source;  // In ScanPlan::sources.
  bool settled;         // Blocks alone answer the scan.
};

struct Morsel {
  uint32_t chunk;  // In ScanPlan::chunks.
  RowRange rows;
};

struct ScanPlan {
  // Null if the column was hot.
  const BlockColumn* frozen(const ScannedChunk& chunk, ColumnPosition column) const {
    return sources[chunk.first_source + source_numbers[column]];
  }

  Reader reader;
  Table* table = nullptr;
  std::span<const ColumnPosition> columns;
  bool with_row_ids = false;
  std::vector<ColumnFilter> filters;
  std::span<const SieveTest> sieves;

  std::vector<ColumnPosition> used_columns;  // By any of those.
  std::vector<uint16_t> source_numbers;      // For each column of the table, its place in used_columns.
  std::vector<ScannedChunk> chunks;
  std::vector<const BlockColumn*> sources;  // For each chunk, one for each of used_columns.
  std::vector<Morsel> morsels;

  uint64_t generation = 0;  // Of open().
  uint64_t skipped_chunks = 0;
};

}  // namespace firn::storage
