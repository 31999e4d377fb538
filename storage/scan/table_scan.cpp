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

void add_chunk(ScanPlan& plan, Fragment& fragment, const Chunk& chunk) {
  const auto rules_out = [&chunk](const ColumnFilter& filter) {
    return chunk.is_frozen(filter.column()) && !filter.may_match(chunk.block()->column(filter.column()));
  };
  if (chunk.is_wholly_vacant() || std::ranges::any_of(plan.filters, rules_out)) return;

  const size_t first_flag = plan.frozen.size();
  for (const ColumnFilter& filter : plan.filters) plan.frozen.push_back(chunk.is_frozen(filter.column()));
  for (const ColumnPosition column : plan.columns) plan.frozen.push_back(chunk.is_frozen(column));
  const bool settled = plan.reader.mode != Reader::Mode::Holding && chunk.deleted_count() == 0 &&
                       chunk.versions().empty() &&
                       std::ranges::count(std::span(plan.frozen).subspan(first_flag), 0) == 0;
  for (uint32_t first = 0; first < chunk.size(); first += morsel_rows) {
    plan.morsels.push_back(
        {static_cast<uint32_t>(plan.chunks.size()), {first, std::min(first + morsel_rows, chunk.size())}});
  }
  plan.chunks.push_back({&fragment, chunk.number(), chunk.block(), first_flag, settled});
}

}  // namespace

TableScan::TableScan() : plan_(std::make_unique<ScanPlan>()) {}
TableScan::~TableScan() = default;

void TableScan::open(const Reader& reader, Table& table, std::span<const ColumnPosition> columns, bool with_row_ids,
                     std::span<const Restriction> restrictions) {
  ScanPlan& plan = *plan_;
  plan.reader = reader;
  plan.table = &table;
  plan.columns = columns;
  plan.with_row_ids = with_row_ids;
  plan.chunks.clear();
  plan.frozen.clear();
  plan.morsels.clear();
  if (!prepare_filters(restrictions, table.schema().columns, plan.filters)) return;

  const ReadSet::Fragments fragments = fragments_for(table, restrictions);
  if (ReadSet* reads = ReadAccess::reads_of(reader)) reads->add_scan(table, fragments, columns, restrictions);
  for (const auto& fragment : fragments) {
    const ReadAccess access(reader, table, *fragment);
    fragment->for_each_chunk([&](const Chunk& chunk) { add_chunk(plan, *fragment, chunk); });
  }
}

uint32_t TableScan::morsel_count() const { return static_cast<uint32_t>(plan_->morsels.size()); }

}  // namespace firn::storage
