#include "codegen/runtime/sorter.hpp"

#include <algorithm>

#include "codegen/runtime/long_sort.hpp"
#include "codegen/runtime/quicksort.hpp"
#include "codegen/runtime/radix_sort.hpp"

namespace firn::codegen {
namespace {

constexpr size_t parallel_sort_rows = 16384;
constexpr size_t kept_rows = 256;
// Few enough that its worst case does no harm. Unlike a radix sort, it allocates nothing.
constexpr size_t quicksort_rows = 1024;

template <class T>
void clear_and_shrink(scratch::List<T>& items) {
  if (items.capacity() > kept_rows) items = scratch::List<T>();
  items.clear();
}

}  // namespace

void Sorter::open(const Frame& frame, uint64_t top) {
  release();
  top_ = site_.distinct_keys > 0 ? UINT64_MAX : std::max<uint64_t>(top, 1);
  parts_.resize(frame.part_count(site_));
}

void Sorter::add(const Frame& frame, const Value* row) {
  Part& part = parts_[frame.part(site_)];
  // Most rows that cannot be among the top show it in their first key.
  if (const Value* last = last_wanted_key(frame)) {
    const OrderKey& first = site_.keys.list().front();
    if (compare_by_key(first, row[first.column], *last) > 0) return;
  }
  SortEntry entry = site_.keys.make_entry(row, part.key);
  if (part.pruned && !(entry < part.entries[top_ - 1])) return;

  SortKeys::keep_key(entry, part.arena);
  entry.row = part.arena.allocate_array<Value>(site_.row_width);
  std::copy_n(row, site_.input_width, entry.row);
  part.entries.push_back(entry);
  if (part.entries.size() > kept_rows && part.entries.size() / 2 > top_) {
    sort_or_stop(frame, part.entries);
    part.entries.resize(top_);
    part.pruned = true;
  }
}

const Value* Sorter::last_wanted_key(const Frame& frame) const {
  const Part& part = parts_[frame.part(site_)];
  if (!part.pruned || site_.keys.list().empty()) return nullptr;
  return &part.entries[top_ - 1].row[site_.keys.list().front().column];
}

bool Sorter::is_past_top(const Value* row) const {
  const scratch::List<SortEntry>& entries = parts_.front().entries;
  return entries.size() >= top_ && compare_rows(site_.keys.list().first(1), row, entries[top_ - 1].row) > 0;
}

std::span<Value* const> Sorter::sort(Frame& frame) {
  size_t count = 0;
  for (const Part& part : parts_) count += part.entries.size();
  if (count <= quicksort_rows) {
    scratch::List<SortEntry>& all = parts_.front().entries;
    for (const Part& part : std::span(parts_).subspan(1))
      all.insert(all.end(), part.entries.begin(), part.entries.end());
    Quicksort<SortEntry>::sort(all);
    list_rows(frame, all);
  } else {
    std::vector<std::span<SortEntry>> lists;
    for (Part& part : parts_) lists.emplace_back(part.entries);
    list_rows(frame, radix_sort(frame, lists, parts_.size() > 1 && count > parallel_sort_rows));
  }
  return rows_;
}

void Sorter::list_rows(const Frame& frame, std::span<const SortEntry> sorted) {
  constexpr size_t rows_ahead = 8;
  const auto distinct = site_.keys.list().first(site_.distinct_keys);
  if (distinct.empty()) rows_.reserve(sorted.size());
  for (size_t i = 0; i < sorted.size(); ++i) {
    if (i % 65536 == 65535) frame.check_interrupts();
    if (!distinct.empty() && i > 0) {
      if (i + rows_ahead < sorted.size()) __builtin_prefetch(sorted[i + rows_ahead].row + distinct.front().column);
      if (compare_rows(distinct, rows_.back(), sorted[i].row) == 0) continue;
    }
    rows_.push_back(sorted[i].row);
  }
  list_ = {rows_.data(), rows_.data() + rows_.size()};
}

void Sorter::release() {
  for (Part& part : parts_) {
    clear_and_shrink(part.entries);
    part.pruned = false;
    part.arena.reset();
  }
  clear_and_shrink(rows_);
}

namespace runtime {

void sort_open(Frame& frame, SiteId site, int64_t top) {
  frame.state<Sorter>(site).open(frame, static_cast<uint64_t>(top));
}
void sort_add(Frame& frame, SiteId site, const Value* row) { frame.state<Sorter>(site).add(frame, row); }

bool sort_is_past_top(Frame& frame, SiteId site, const Value* row) {
  return frame.state<Sorter>(site).is_past_top(row);
}

const RowList* sort_finish(Frame& frame, SiteId site) {
  Sorter& sorter = frame.state<Sorter>(site);
  sorter.sort(frame);
  return &sorter.list();
}

}  // namespace runtime
}  // namespace firn::codegen
