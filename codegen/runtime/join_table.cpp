#include "codegen/runtime/join_table.hpp"

#include <algorithm>
#include <atomic>
#include <bit>

#include "codegen/host.hpp"

namespace firn::codegen {
namespace {

// Below this, atomic updates and waking the workers cost more than a second core gains.
constexpr uint64_t parallel_build_tuples = 100'000;
// A larger bitmap would leave the second-level cache, and be no quicker than the probe that it saves.
constexpr uint64_t most_bitmap_bits = uint64_t{1} << 23;
constexpr uint64_t most_sieved_keys = uint64_t{1} << 22;

int64_t load_key(const char* field, uint32_t width_bytes) {
  int64_t key = 0;
  if (width_bytes == sizeof(int32_t)) {
    int32_t narrow = 0;
    std::memcpy(&narrow, field, sizeof narrow);
    return narrow;
  }
  std::memcpy(&key, field, width_bytes);
  const uint32_t unused_bits = 64 - 8 * width_bytes;
  return key << unused_bits >> unused_bits;
}

}  // namespace

void JoinTable::link(const TupleSpan& span, bool concurrent) const {
  constexpr size_t prefetch_tuples = 12;
  const uint32_t tuple_bytes = site_.tuple_bytes;
  const size_t ahead_bytes = prefetch_tuples * tuple_bytes;
  for (char* tuple = span.begin; tuple < span.end; tuple += tuple_bytes) {
    if (static_cast<size_t>(span.end - tuple) > ahead_bytes) {
      __builtin_prefetch(&directory_.bucket(*reinterpret_cast<uint64_t*>(tuple + ahead_bytes)), 1);
    }
    auto& first_word = *reinterpret_cast<uint64_t*>(tuple);
    const uint64_t hash = first_word;
    const uint64_t tagged =
        std::bit_cast<uint64_t>(tuple) | uint64_t{1} << (join_tag::first_bit + (hash >> join_tag::hash_shift) % 16);
    const auto with_tuple = [&](uint64_t head) {
      first_word = head & join_tag::address_mask;
      return tagged | (head & ~join_tag::address_mask);
    };
    uint64_t& bucket = directory_.bucket(hash);
    if (!concurrent) {
      bucket = with_tuple(bucket);
      continue;
    }
    uint64_t head = __atomic_load_n(&bucket, __ATOMIC_RELAXED);
    while (!__atomic_compare_exchange_n(&bucket, &head, with_tuple(head), true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
  }
}

KeyFilter JoinTable::make_filter(std::span<const JoinSite::FilterKey> keys) {
  KeyFilter filter;
  for (const JoinSite::FilterKey key : keys) filter.columns.push_back(summarize(key));
  const auto varies = [](const KeyFilter::Column& column) {
    return column.minimum.datum.low != column.maximum.datum.low;
  };
  const bool is_exact = std::ranges::count_if(filter.columns, varies) <= 1 &&
                        std::ranges::all_of(filter.columns, &KeyFilter::Column::is_exact);
  if (!is_exact && size() <= most_sieved_keys) filter.sieve = make_sieve(keys);
  return filter;
}

storage::KeySieve JoinTable::make_sieve(std::span<const JoinSite::FilterKey> keys) {
  const size_t word_count = storage::KeySieve::words_for(size());
  const std::span words(bitmaps_.allocate_array<uint64_t>(word_count), word_count);
  std::ranges::fill(words, 0);
  storage::KeySieve sieve(words);
  for (const TupleSpan& span : spans()) {
    for (const char* tuple = span.begin; tuple < span.end; tuple += site_.tuple_bytes) {
      uint64_t hash = 0;
      for (const JoinSite::FilterKey key : keys)
        hash = storage::KeySieve::fold(hash, load_key(tuple + key.offset, key.width_bytes));
      sieve.add(hash);
    }
  }
  return sieve;
}

KeyFilter::Column JoinTable::summarize(JoinSite::FilterKey key) {
  if (size() == 0) return {};
  const auto for_each_key = [&](auto visit) {
    for (const TupleSpan& span : spans()) {
      for (const char* tuple = span.begin; tuple < span.end; tuple += site_.tuple_bytes) {
        visit(load_key(tuple + key.offset, key.width_bytes));
      }
    }
  };
  int64_t minimum = INT64_MAX;
  int64_t maximum = INT64_MIN;
  for_each_key([&](int64_t value) {
    minimum = std::min(minimum, value);
    maximum = std::max(maximum, value);
  });
  KeyFilter::Column filter{.minimum = {{minimum}}, .maximum = {{maximum}}};
  const uint64_t distance = static_cast<uint64_t>(maximum) - static_cast<uint64_t>(minimum);
  filter.is_exact = distance < most_bitmap_bits;
  if (!filter.is_exact) return filter;

  const size_t word_count = distance / 64 + 1;
  auto* words = bitmaps_.allocate_array<uint64_t>(word_count);
  std::fill_n(words, word_count, 0);
  for_each_key([&](int64_t value) { words[(value - minimum) / 64] |= uint64_t{1} << (value - minimum) % 64; });
  uint64_t distinct = 0;
  for (size_t i = 0; i < word_count; ++i) distinct += std::popcount(words[i]);
  if (distinct * 4 <= distance * 3) filter.bitmap = {minimum, distance + 1, words};
  return filter;
}

void JoinTable::build(Frame& frame) {
  seal();
  // Small tables are sparser: a collision costs a mispredicted branch, and their empty buckets cost nothing.
  directory_.reset(size() < 4096 ? size() * 4 : size() + size() / 2);
  view_.directory = directory_.view();
  view_.size = size();
  if (site_.parallel && size() >= parallel_build_tuples) {
    frame.host->run_parallel(static_cast<uint32_t>(spans().size()),
                             [&](uint32_t, uint32_t morsel) { link(spans()[morsel], true); });
  } else {
    for (const TupleSpan& span : spans()) link(span, false);
  }
  for (const auto& keys : site_.filters) filters_.push_back(make_filter(keys));
}

void JoinTable::release() {
  TupleStore::release();
  directory_.release();
  view_ = {};
  filters_.clear();
  bitmaps_.reset();
}

namespace runtime {

void join_open(Frame& frame, SiteId site) { frame.state<JoinTable>(site).open(frame); }
JoinView* join_view(Frame& frame, SiteId site) noexcept { return &frame.state<JoinTable>(site).view(); }

void join_note_null_key(Frame& frame, SiteId site) noexcept {
  __atomic_store_n(&join_view(frame, site)->saw_null_key, 1, __ATOMIC_RELAXED);
}

void join_build(Frame& frame, SiteId site) { frame.state<JoinTable>(site).build(frame); }

}  // namespace runtime
}  // namespace firn::codegen
