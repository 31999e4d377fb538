#include "storage/transaction/read_set.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/index/index.hpp"

namespace firn::storage {
namespace {

// Past this many scans of a table, all of it counts as read. That bounds both the memory and the time to validate.
constexpr size_t most_scans = 256;
constexpr uint64_t all_columns = ~uint64_t{0};

uint64_t bit_of(ColumnPosition column) { return uint64_t{1} << column % 64; }

uint64_t mask_of(std::span<const ColumnPosition> columns) {
  uint64_t mask = 0;
  for (const ColumnPosition column : columns) mask |= bit_of(column);
  return mask;
}

[[noreturn]] void fail() {
  throw SqlError(SqlState::SerializationFailure,
                 "could not serialize access due to read/write dependencies among transactions")
      .hint("The transaction might succeed if retried.");
}

}  // namespace

ReadSet::TableReads& ReadSet::enter(Table& table, Fragments fragments) {
  TableReads& reads = tables_[&table];
  if (reads.table == nullptr) reads.table = table.shared_from_this();
  for (const auto& fragment : fragments) {
    if (fragments_.emplace(fragment.get(), &reads).second) domains_.insert(&fragment->domain());
  }
  return reads;
}

std::span<const Value> ReadSet::copy(std::span<const Value> operands, Physical physical) {
  const std::span copies(operands_.allocate_array<Value>(operands.size()), operands.size());
  std::ranges::copy(operands, copies.begin());
  if (physical != Physical::Varlen && physical != Physical::Decimal) return copies;
  for (Value& value : copies) {
    if (!value.is_null) value.datum = Text::copy(operands_, Text::view_of(value.datum)).datum();
  }
  return copies;
}

void ReadSet::add_scan(Table& table, Fragments fragments, std::span<const ColumnPosition> columns,
                       std::span<const Restriction> restrictions) {
  std::lock_guard lock(mutex_);
  std::vector<Scan>& scans = enter(table, fragments).scans;
  if (scans.size() == most_scans) {
    scans.front() = {all_columns};
    return;
  }
  Scan scan{mask_of(columns)};
  for (Restriction restriction : restrictions) {
    scan.columns |= bit_of(restriction.column);
    // Leaving a test out only widens what counts as read.
    if (restriction.kind == Restriction::Kind::InBitmap) continue;
    const ColumnLayout& column = table.layout().columns[restriction.column];
    restriction.operands = copy(restriction.operands, column.physical);
    scan.filters.emplace_back(restriction, column.type);
  }
  scans.push_back(std::move(scan));
}

void ReadSet::add_range(Table& table, Fragments fragments, std::span<const ColumnPosition> columns, const Index& index,
                        std::string_view low, std::string_view high) {
  std::lock_guard lock(mutex_);
  enter(table, fragments).indexes[&index].ranges[{std::string(low), std::string(high)}] |= mask_of(columns);
}

void ReadSet::add_point(Table& table, Fragments fragments, std::span<const ColumnPosition> columns, const Index& index,
                        std::string_view key) {
  std::lock_guard lock(mutex_);
  enter(table, fragments).indexes[&index].points[std::string(key)] |= mask_of(columns);
}

void ReadSet::validate(View view) const {
  for (const auto& [table, reads] : tables_) {
    if (table->state().dropped && !table->locks().has_strong_lock()) fail();
  }
  for (const Domain* domain : domains_) {
    for (const Version* version = domain->oldest_version(); version != nullptr; version = version->next) {
      if (view.sees(version->stamp)) continue;
      const auto read = fragments_.find(version->fragment);
      if (read != fragments_.end() && read->second->is_affected_by(*version)) fail();
    }
  }
}

bool ReadSet::TableReads::is_affected_by(const Version& version) const {
  ColumnMask changed = version.kind == Version::Kind::Update ? 0 : all_columns;
  for (const OldValue& old : version.old_values()) changed |= bit_of(old.column);
  const View before{.snapshot = Stamp{raw(version.stamp) - 1}};
  const View after{.snapshot = version.stamp};
  for (uint32_t slot = version.slot; slot < version.end_slot(); ++slot) {
    if (covers(*version.chunk, slot, before, changed) || covers(*version.chunk, slot, after, changed)) return true;
  }
  return false;
}

// Whether a read that depends on a changed column would have met the row in this state.
bool ReadSet::TableReads::covers(const Chunk& chunk, uint32_t slot, View view, ColumnMask changed) const {
  const auto matters = [changed](ColumnMask read) { return changed == all_columns || (changed & read) != 0; };
  const auto value_of = [&](ColumnPosition column) { return chunk.read_as_seen(slot, view, column); };
  const auto passes = [&](const ColumnFilter& filter) { return filter.matches(value_of(filter.column())); };
  if (!chunk.is_visible(slot, view)) return false;
  for (const Scan& scan : scans) {
    if (matters(scan.columns) && std::ranges::all_of(scan.filters, passes)) return true;
  }
  thread_local Key key;
  for (const auto& [index, reads] : indexes) {
    index->encode(key, value_of);
    const auto point = reads.points.find(key.bytes());
    if (point != reads.points.end() && matters(point->second)) return true;
    for (const auto& [range, columns] : reads.ranges) {
      if (range.first > key.bytes()) break;
      if (key.bytes() < range.second && matters(columns)) return true;
    }
  }
  return false;
}

}  // namespace firn::storage
