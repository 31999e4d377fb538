#include "codegen/runtime/table_reads.hpp"

#include "codegen/host.hpp"
#include "codegen/runtime/join_table.hpp"
#include "codegen/runtime/sorter.hpp"
#include "storage/index/index_cursor.hpp"
#include "storage/scan/row_lookup.hpp"
#include "storage/scan/table_scan.hpp"
#include "storage/table/table.hpp"

namespace firn::codegen {

void note_scan(const ScanSite& site) {
  // Routines scan tiny tables all the time, and no layout would change what that costs.
  const uint64_t rows = site.table->approximate_rows();
  if (rows < storage::vector_rows) return;
  std::vector<ColumnPosition> columns = site.columns;
  for (const ScanSite::Test& test : site.tests) columns.push_back(test.restriction.column);
  site.table->workload().note(storage::AccessKind::Scan, columns, rows);
}

namespace runtime {
namespace {

using storage::Restriction;

struct ScanState final : SiteState {
  using Description = ScanSite;
  explicit ScanState(const ScanSite&) {}

  void add_join_filter(std::span<const ColumnPosition> columns, const KeyFilter& filter) {
    for (size_t i = 0; i < columns.size(); ++i) add_key_range(columns[i], filter.columns[i]);
    if (filter.sieve) sieves.push_back({columns, *filter.sieve});
  }

  void add_key_range(ColumnPosition column, const KeyFilter::Column& filter) {
    restrictions.push_back({Restriction::Kind::Compare, column, Comparison::GreaterEqual, {&filter.minimum, 1}});
    restrictions.push_back({Restriction::Kind::Compare, column, Comparison::LessEqual, {&filter.maximum, 1}});
    if (filter.bitmap)
      restrictions.push_back({.kind = Restriction::Kind::InBitmap, .column = column, .bitmap = *filter.bitmap});
  }

  std::vector<Value> operands;
  std::vector<Restriction> restrictions;
  std::vector<storage::SieveTest> sieves;
  storage::TableScan scan;
  std::vector<std::unique_ptr<storage::ScanCursor>> cursors;
};

struct IndexState final : SiteState {
  using Description = IndexSite;
  explicit IndexState(const IndexSite&) {}

  storage::IndexCursor cursor;
};

}  // namespace

uint32_t scan_open(Frame& frame, SiteId site_id, const Value* operands) {
  const auto& site = frame.site<ScanSite>(site_id);
  ScanState& state = frame.state<ScanState>(site_id);
  state.operands.assign(operands, operands + site.operand_count);
  state.restrictions.clear();
  state.sieves.clear();
  const Value* next = state.operands.data();
  for (const ScanSite::Test& test : site.tests) {
    state.restrictions.emplace_back(test.restriction).operands = {next, test.operand_count};
    next += test.operand_count;
  }
  for (const ScanSite::JoinFilter& filter : site.join_filters) {
    state.add_join_filter(filter.columns, frame.state<JoinTable>(filter.join).filter(filter.filter));
  }
  state.cursors.resize(frame.part_count(site));
  state.scan.open(frame.host->reader, *site.table, site.columns, site.with_row_ids, state.restrictions, state.sieves);
  if (frame.host->reader.mode != storage::Reader::Mode::Forked) note_scan(site);
  if (site.first_counter) {
    frame.counters[*site.first_counter] += state.scan.chunk_count();
    frame.counters[*site.first_counter + 1] += state.scan.skipped_chunk_count();
  }
  return state.scan.morsel_count();
}

storage::ScanCursor* scan_cursor(Frame& frame, SiteId site_id, uint32_t first_morsel, uint32_t end_morsel) {
  const auto& site = frame.site<ScanSite>(site_id);
  ScanState& state = frame.state<ScanState>(site_id);
  std::unique_ptr<storage::ScanCursor>& cursor = state.cursors[frame.part(site)];
  if (!cursor) cursor = std::make_unique<storage::ScanCursor>();
  cursor->open(state.scan, first_morsel, end_morsel,
               site.first_counter ? &frame.counters[*site.first_counter + 2] : nullptr);
  const Value* last = site.top ? frame.state<Sorter>(site.top->sort).last_wanted_key(frame) : nullptr;
  if (last != nullptr && !last->is_null)
    cursor->may_keep_only({Restriction::Kind::Compare, site.top->column, site.top->comparison, {last, 1}});
  return cursor.get();
}

const storage::Vector* scan_vectors(storage::ScanCursor* cursor) noexcept { return cursor->vectors(); }

uint32_t scan_next(Frame& frame, storage::ScanCursor* cursor) {
  // A vector stands for many rounds of a loop over rows.
  constexpr int64_t rounds_per_vector = 512;
  if ((frame.until_poll -= rounds_per_vector) < 0) poll(frame);
  return cursor->next();
}

storage::IndexCursor* index_open(Frame& frame, SiteId site_id, const Value* operands) {
  const auto& site = frame.site<IndexSite>(site_id);
  const Value* bounds = operands + site.prefix_size;
  const storage::KeyRange range{.prefix = {operands, site.prefix_size},
                                .lower = site.has_lower ? bounds : nullptr,
                                .upper = site.has_upper ? bounds + (site.has_lower ? 1 : 0) : nullptr,
                                .lower_inclusive = site.lower_inclusive,
                                .upper_inclusive = site.upper_inclusive,
                                .backward = site.backward};
  storage::IndexCursor& cursor = frame.state<IndexState>(site_id).cursor;
  cursor.open(frame.host->reader, *site.table, site.index, range);
  return &cursor;
}

storage::RowId index_next(Frame& frame, SiteId site, storage::IndexCursor* cursor, Value* out) {
  if (--frame.until_poll < 0) poll(frame);
  return cursor->next(frame.site<IndexSite>(site).columns, out);
}

storage::RowId index_find(Frame& frame, SiteId site_id, const Value* key, Value* out) {
  const auto& site = frame.site<IndexSite>(site_id);
  return storage::find_row(frame.host->reader, *site.table, site.index, key, site.columns, out);
}

void index_find_late(Frame& frame, SiteId site_id, const Value* key, ColumnPosition column, Value* out) {
  const auto& site = frame.site<IndexSite>(site_id);
  frame.late_read = {site.table.get(), column};
  storage::find_row(frame.host->reader, *site.table, site.index, key, {&column, 1}, out);
}

void index_prefetch(Frame& frame, SiteId site_id, const Value* key) {
  const auto& site = frame.site<IndexSite>(site_id);
  const size_t late_columns = frame.late_read.table == site.table.get() ? 1 : 0;
  storage::prefetch_row(frame.host->reader, *site.table, site.index, key,
                        {site.columns, {&frame.late_read.column, late_columns}});
}

storage::RowId row_at(Frame& frame, SiteId site_id, const Value* id, Value* out) {
  const auto& site = frame.site<IndexSite>(site_id);
  const auto row = static_cast<storage::RowId>(id->datum.low);
  const bool found = !id->is_null && storage::read_row_at(frame.host->reader, *site.table, row, site.columns, out);
  return found ? row : storage::RowId::None;
}

}  // namespace runtime
}  // namespace firn::codegen
