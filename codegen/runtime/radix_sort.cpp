#include "codegen/runtime/radix_sort.hpp"

#include <array>
#include <bit>
#include <numeric>

#include "codegen/host.hpp"
#include "codegen/runtime/long_sort.hpp"

namespace firn::codegen {
namespace {

using EntryLists = std::span<const std::span<SortEntry>>;

// A pass writes to this many places at once, whose cache lines stay in the first-level cache.
constexpr int digit_bits = 8;
constexpr uint32_t bucket_count = 1 << digit_bits;
constexpr size_t most_inserted_entries = 24;
// Keys that agree for longer are compared whole. That also bounds the recursion.
constexpr size_t most_radix_bytes = 64;

template <class Visit>
void for_each_entry(const Frame& frame, EntryLists lists, Visit visit) {
  constexpr size_t entries_between_polls = 1 << 16;
  for (std::span<SortEntry> rest : lists) {
    for (; rest.size() > entries_between_polls; rest = rest.subspan(entries_between_polls)) {
      std::ranges::for_each(rest.first(entries_between_polls), visit);
      frame.check_interrupts();
    }
    std::ranges::for_each(rest, visit);
  }
}

// The entries of some lists, dealt out by one digit.
class Buckets {
 public:
  Buckets(const Frame& frame, EntryLists lists, SortEntry* out) {
    SortEntry::Head in_any = 0;
    SortEntry::Head in_all = ~in_any;
    for_each_entry(frame, lists, [&](const SortEntry& entry) {
      in_any |= entry.head;
      in_all &= entry.head;
    });
    const SortEntry::Head differing = in_any & ~in_all;
    has_equal_heads_ = differing == 0;
    const auto high = static_cast<uint64_t>(differing >> 64);
    const int width = high != 0 ? 64 + std::bit_width(high) : std::bit_width(static_cast<uint64_t>(differing));
    const auto digit = [shift = std::max(width - digit_bits, 0)](const SortEntry& entry) {
      return static_cast<uint32_t>(entry.head >> shift) % bucket_count;
    };
    for_each_entry(frame, lists, [&](const SortEntry& entry) { ++ends_[digit(entry)]; });
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), size_t{0});
    for_each_entry(frame, lists, [&](const SortEntry& entry) { out[ends_[digit(entry)]++] = entry; });
  }

  bool has_equal_heads() const { return has_equal_heads_; }
  std::span<SortEntry> bucket(SortEntry* all, uint32_t number) const {
    return {all + (number == 0 ? 0 : ends_[number - 1]), all + ends_[number]};
  }

 private:
  std::array<size_t, bucket_count> ends_{};
  bool has_equal_heads_;
};

void insert_each(std::span<SortEntry> entries) {
  for (size_t next = 1; next < entries.size(); ++next) {
    const SortEntry entry = entries[next];
    size_t at = next;
    for (; at > 0 && entry < entries[at - 1]; --at) entries[at] = entries[at - 1];
    entries[at] = entry;
  }
}

// The heads hold the keys from `offset` on, and `spare` has room for the entries.
void sort_by_digits(const Frame& frame, std::span<SortEntry> entries, SortEntry* spare, size_t offset) {
  if (entries.size() <= most_inserted_entries) return insert_each(entries);
  if (entries.size() > bucket_count) frame.check_interrupts();
  const Buckets buckets(frame, {&entries, 1}, spare);
  if (!buckets.has_equal_heads()) {
    std::copy_n(spare, entries.size(), entries.data());
    for (uint32_t number = 0; number < bucket_count; ++number)
      sort_by_digits(frame, buckets.bucket(entries.data(), number), spare, offset);
    return;
  }
  offset += sizeof(SortEntry::Head);
  if (entries.front().key == nullptr || entries.front().key_bytes().size() <= offset) return;
  if (offset >= most_radix_bytes) return sort_or_stop(frame, entries);
  for_each_entry(frame, {&entries, 1},
                 [&](SortEntry& entry) { entry.head = SortEntry::head_of(entry.key_bytes().substr(offset)); });
  sort_by_digits(frame, entries, spare, offset);
}

}  // namespace

scratch::List<SortEntry> radix_sort(const Frame& frame, EntryLists lists, bool in_parallel) {
  size_t count = 0;
  for (const std::span<SortEntry> list : lists) count += list.size();
  scratch::List<SortEntry> sorted(count);
  const Buckets buckets(frame, lists, sorted.data());
  const auto sort_bucket = [&](uint32_t, uint32_t number) {
    const std::span<SortEntry> bucket = buckets.bucket(sorted.data(), number);
    scratch::List<SortEntry> spare(bucket.size() > most_inserted_entries ? bucket.size() : 0);
    sort_by_digits(frame, bucket, spare.data(), 0);
  };
  if (in_parallel) {
    frame.host->run_parallel(bucket_count, sort_bucket);
  } else {
    for (uint32_t number = 0; number < bucket_count; ++number) sort_bucket(0, number);
  }
  return sorted;
}

}  // namespace firn::codegen
