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
  const DataBlock* block;
  size_t first_flag;  // In ScanPlan::frozen.
  bool settled;       // The block alone answers the scan.
};

struct Morsel {
  uint32_t chunk;  // In ScanPlan::chunks.
  RowRange rows;
};

struct ScanPlan {
  bool is_filter_frozen(const ScannedChunk& chunk, size_t filter) const {
    return frozen[chunk.first_flag + filter] != 0;
  }
  bool is_column_frozen(const ScannedChunk& chunk, size_t column) const {
    return frozen[chunk.first_flag + filters.size() + column] != 0;
  }

  Reader reader;
  Table* table = nullptr;
  std::span<const ColumnPosition> columns;
  bool with_row_ids = false;
  std::vector<ColumnFilter> filters;
  std::vector<ScannedChunk> chunks;
  std::vector<uint8_t> frozen;  // For each chunk: a flag for each filter, then for each column.
  std::vector<Morsel> morsels;
};

}  // namespace firn::storage
