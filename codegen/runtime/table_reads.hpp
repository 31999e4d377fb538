// Opens storage's scans and index cursors for generated code.
#pragma once

#include <optional>

#include "codegen/runtime/frame.hpp"
#include "storage/scan/restriction.hpp"
#include "storage/table/schema.hpp"

namespace firn::storage {
class ScanCursor;
class IndexCursor;
class Table;
struct Vector;
}  // namespace firn::storage

namespace firn::codegen {

struct ScanSite : Site {
  struct Test {
    storage::Restriction restriction;  // Without its operands, which the code computes.
    uint32_t operand_count;
  };
  // The columns have to be among the keys of a hash join's build side.
  struct JoinFilter {
    std::vector<ColumnPosition> columns;
    SiteId join;
    uint32_t filter;
  };
  // The column is the first key of a sort of which only the top rows are read.
  struct Top {
    ColumnPosition column;
    Comparison comparison;
    SiteId sort;
  };

  std::shared_ptr<storage::Table> table;
  std::vector<ColumnPosition> columns;
  bool with_row_ids = false;
  std::vector<Test> tests;
  uint32_t operand_count = 0;
  std::vector<JoinFilter> join_filters;
  std::optional<Top> top;
  std::optional<uint32_t> first_counter;  // For EXPLAIN ANALYZE: that of Counter::Kind::Chunks.
};

struct IndexSite : Site {
  std::shared_ptr<storage::Table> table;
  StorageId index{};
  std::vector<ColumnPosition> columns;
  uint32_t prefix_size = 0;
  bool has_lower = false;
  bool has_upper = false;
  bool lower_inclusive = true;
  bool upper_inclusive = true;
  bool backward = false;
};

// Records one run of the scan in its table's workload.
void note_scan(const ScanSite& site);

namespace runtime {

// Returns the number of morsels.
uint32_t scan_open(Frame& frame, SiteId site, const Value* operands);
storage::ScanCursor* scan_cursor(Frame& frame, SiteId site, uint32_t first_morsel, uint32_t end_morsel);
const storage::Vector* scan_vectors(storage::ScanCursor* cursor) noexcept;
uint32_t scan_next(Frame& frame, storage::ScanCursor* cursor);

// `operands` are the prefix and then the bounds that there are.
storage::IndexCursor* index_open(Frame& frame, SiteId site, const Value* operands);
storage::RowId index_next(Frame& frame, SiteId site, storage::IndexCursor* cursor, Value* out);
storage::RowId index_find(Frame& frame, SiteId site, const Value* key, Value* out);
// One more column of the row that index_find() has found.
void index_find_late(Frame& frame, SiteId site, const Value* key, ColumnPosition column, Value* out);
// A hint that index_find() is coming, and perhaps Frame::late_read once more.
void index_prefetch(Frame& frame, SiteId site, const Value* key);
// Uses only the table and the columns of its IndexSite.
storage::RowId row_at(Frame& frame, SiteId site, const Value* id, Value* out);

}  // namespace runtime
}  // namespace firn::codegen
