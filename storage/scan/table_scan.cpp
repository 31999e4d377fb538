#include "storage/scan/table_scan.hpp"

#include <algorithm>

#include "storage/scan/scan_plan.hpp"
#include "storage/transaction/read_access.hpp"
#include "storage/transaction/read_set.hpp"

namespace firn::storage {
namespace {

constexpr uint32_t morsel_rows = 16 * vector_rows;

ReadSet::Fragments fragments_for(const Table& table, std::span<const Restriction> restrictions) {
  for (const Restriction& restriction : restrictions) {
    if (restriction.column == table.schema().partition_key && restriction.kind == Restriction::Kind::Compare &&
        restriction.comparison == Comparison::Equal) {
      return table.fragments().subspan(table.fragment_number_for(restriction.operands.front()), 1);
    }
  }
  return table.fragments();
}

void find_used_columns(ScanPlan& plan) {
  constexpr uint16_t unused = UINT16_MAX;
  plan.used_columns.clear();
  plan.source_numbers.assign(plan.table->schema().columns.size(), unused);
  const auto use = [&plan](ColumnPosition column) {
    if (plan.source_numbers[column] != unused) return;
    plan.source_numbers[column] = static_cast<uint16_t>(plan.used_columns.size());
    plan.used_columns.push_back(column);
  };
  for (const ColumnFilter& filter : plan.filters) use(filter.column());
  for (const SieveTest& test : plan.sieves) std::ranges::for_each(test.columns, use);
  std::ranges::for_each(plan.columns, use);
}

void add_chunk(ScanPlan& plan, Fragment& fragment, const Chunk& chunk) {
  const auto rules_out = [&chunk](const ColumnFilter& filter) {
    return chunk.is_frozen(filter.column()) && !filter.may_match(*chunk.frozen_column(filter.column()));
  };
  if (chunk.is_wholly_vacant()) return;
  if (std::ranges::any_of(plan.filters, rules_out)) {
    ++plan.skipped_chunks;
    return;
  }

  const size_t first_source = plan.sources.size();
  bool settled = plan.reader.mode != Reader::Mode::Holding && chunk.deleted_count() == 0 && chunk.versions().empty();
  for (const ColumnPosition column : plan.used_columns) {
    plan.sources.push_back(chunk.frozen_column(column));
    settled = settled && chunk.is_frozen(column);
  }
  for (uint32_t first = 0; first < chunk.size(); first += morsel_rows) {
    plan.morsels.push_back(
        {static_cast<uint32_t>(plan.chunks.size()), {first, std::min(first + morsel_rows, chunk.size())}});
  }
  plan.chunks.push_back({&fragment, chunk.number(), first_source, settled});
}

}  // namespace

TableScan::TableScan() : plan_(std::make_unique<ScanPlan>()) {}
TableScan::~TableScan() = default;

void TableScan::open(const Reader& reader, Table& table, std::span<const ColumnPosition> columns, bool with_row_ids,
                     std::span<const Restriction> restrictions, std::span<const SieveTest> sieves) {
  ScanPlan& plan = *plan_;
  plan.reader = reader;
  plan.table = &table;
  plan.columns = columns;
  plan.with_row_ids = with_row_ids;
  plan.chunks.clear();
  plan.sieves = sieves;
  plan.sources.clear();
  plan.skipped_chunks = 0;
  ++plan.generation;
  plan.morsels.clear();
  if (!prepare_filters(restrictions, table.schema().columns, plan.filters)) return;
  find_used_columns(plan);

  const ReadSet::Fragments fragments = fragments_for(table, restrictions);
  if (ReadSet* reads = ReadAccess::reads_of(reader)) reads->add_scan(table, fragments, columns, restrictions);
  for (const auto& fragment : fragments) {
    const ReadAccess access(reader, table, *fragment);
    fragment->for_each_chunk([&](const Chunk& chunk) { add_chunk(plan, *fragment, chunk); });
  }
}

uint32_t TableScan::morsel_count() const { return static_cast<uint32_t>(plan_->morsels.size()); }

uint64_t TableScan::chunk_count() const { return plan_->chunks.size() + plan_->skipped_chunks; }
uint64_t TableScan::skipped_chunk_count() const { return plan_->skipped_chunks; }

}  // namespace firn::storage
