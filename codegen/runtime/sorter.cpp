#include "codegen/runtime/sorter.hpp"

#include <algorithm>

#include "codegen/host.hpp"
#include "codegen/runtime/long_sort.hpp"
#include "codegen/runtime/quicksort.hpp"

namespace firn::codegen {
namespace {

constexpr size_t head_bytes = 16;
constexpr size_t parallel_sort_rows = 4096;
constexpr size_t kept_rows = 256;
// Few enough that its worst case does no harm. Unlike a merge sort, it allocates nothing.
constexpr size_t quicksort_rows = 1024;

std::string_view key_bytes(const char* key) {
  uint32_t size = 0;
  std::memcpy(&size, key, sizeof size);
  return {key + sizeof size, size};
}

unsigned __int128 head_of(std::string_view key) {
  uint64_t words[2] = {};
  std::memcpy(words, key.data(), std::min(key.size(), head_bytes));
  return static_cast<unsigned __int128>(__builtin_bswap64(words[0])) << 64 | __builtin_bswap64(words[1]);
}

template <class T>
void clear_and_shrink(scratch::List<T>& items) {
  if (items.capacity() > kept_rows) items = scratch::List<T>();
  items.clear();
}

}  // namespace

bool Sorter::Entry::operator<(const Entry& other) const {
  return head != other.head ? head < other.head : key_bytes(key) < key_bytes(other.key);
}

void Sorter::open(const Frame& frame, uint64_t top) {
  release();
  top_ = site_.distinct_keys > 0 ? UINT64_MAX : std::max<uint64_t>(top, 1);
  parts_.resize(frame.part_count(site_));
}

void Sorter::add(const Frame& frame, const Value* row) {
  Part& part = parts_[frame.part(site_)];
  part.key.assign(sizeof(uint32_t), 0);
  // Most rows that cannot be among the top show it in their first key.
  const std::span keys(site_.keys);
  const size_t early_keys = part.pruned && keys.size() > 1 ? 1 : keys.size();
  append_order_key(keys.first(early_keys), row, part.key);
  if (early_keys < keys.size()) {
    if (std::string_view(part.key).substr(sizeof(uint32_t)) > key_bytes(part.entries[top_ - 1].key)) return;
    append_order_key(keys.subspan(early_keys), row, part.key);
  }
  const auto size = static_cast<uint32_t>(part.key.size() - sizeof(uint32_t));
  std::memcpy(part.key.data(), &size, sizeof size);
  Entry entry{head_of(key_bytes(part.key.data())), part.key.data(), nullptr};
  if (part.pruned && !(entry < part.entries[top_ - 1])) return;

  entry.key = static_cast<char*>(std::memcpy(part.arena.allocate(part.key.size()), part.key.data(), part.key.size()));
  entry.row = part.arena.allocate_array<Value>(site_.row_width);
  std::copy_n(row, site_.input_width, entry.row);
  part.entries.push_back(entry);
  if (part.entries.size() > kept_rows && part.entries.size() / 2 > top_) {
    sort_or_stop(frame, part.entries);
    part.entries.resize(top_);
    part.pruned = true;
  }
}

void Sorter::merge_parts(const Frame& frame) {
  uint16_t comparisons = 0;
  for (size_t step = 1; step < parts_.size(); step *= 2) {
    for (size_t i = 0; i + step < parts_.size(); i += 2 * step) {
      scratch::List<Entry>& left = parts_[i].entries;
      const scratch::List<Entry>& right = parts_[i + step].entries;
      if (right.empty()) continue;
      scratch::List<Entry> merged(left.size() + right.size());
      std::merge(left.begin(), left.end(), right.begin(), right.end(), merged.begin(), polling(frame, comparisons));
      left.swap(merged);
    }
  }
}

std::span<Value* const> Sorter::sort(Frame& frame) {
  const auto sort_part = [&](uint32_t, uint32_t index) {
    scratch::List<Entry>& entries = parts_[index].entries;
    if (entries.size() <= quicksort_rows) return Quicksort<Entry>::sort(entries);
    sort_or_stop(frame, entries);
  };
  if (parts_.size() > 1 && parts_.back().entries.size() > parallel_sort_rows) {
    frame.host->run_parallel(static_cast<uint32_t>(parts_.size()), sort_part);
  } else {
    for (uint32_t index = 0; index < parts_.size(); ++index) sort_part(0, index);
  }
  merge_parts(frame);

  const auto distinct = std::span(site_.keys).first(site_.distinct_keys);
  for (const Entry& entry : parts_.front().entries) {
    if (!distinct.empty() && !rows_.empty() && compare_rows(distinct, rows_.back(), entry.row) == 0) continue;
    rows_.push_back(entry.row);
  }
  list_ = {rows_.data(), rows_.data() + rows_.size()};
  return rows_;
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

const RowList* sort_finish(Frame& frame, SiteId site) {
  Sorter& sorter = frame.state<Sorter>(site);
  sorter.sort(frame);
  return &sorter.list();
}

}  // namespace runtime
}  // namespace firn::codegen
