#include "codegen/runtime/join_table.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <numeric>

#include "codegen/host.hpp"

namespace firn::codegen {
namespace {

// Below this, atomic updates and waking the workers cost more than a second core gains.
constexpr uint64_t parallel_build_tuples = 100'000;
// A larger bitmap would leave the second-level cache, and be no quicker than the probe that it saves.
constexpr uint64_t most_bitmap_bits = uint64_t{1} << 23;
constexpr uint64_t most_sieved_keys = uint64_t{1} << 22;

int64_t load_key(const char* tuple, JoinSite::IntegerKey integer) {
  const char* field = tuple + integer.offset;
  const uint32_t width_bytes = integer.width_bytes;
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

uint64_t distance_of(KeyBounds bounds) {
  return static_cast<uint64_t>(bounds.maximum) - static_cast<uint64_t>(bounds.minimum);
}

}  // namespace

void JoinTable::open(const Frame& frame) {
  TupleStore::open(frame);
  bounds_.assign(frame.part_count(site_) * bounds_per_part(), {});
}

void JoinTable::merge_bounds() {
  for (size_t i = bounds_per_part(); i < bounds_.size(); ++i) {
    KeyBounds& merged = bounds_[i % bounds_per_part()];
    merged = {std::min(merged.minimum, bounds_[i].minimum), std::max(merged.maximum, bounds_[i].maximum)};
  }
}

// Makes the directory and the weights, unless that would leave too many buckets empty. A key outside the bounds lands
// in any bucket, so there are still enough of them to keep the average chain short.
bool JoinTable::number_keys() {
  const size_t count = site_.integer_keys.size();
  const uint64_t most_buckets = std::max<uint64_t>(size() * 6, site_.parallel ? 32'768 : 64);
  // The widest key is the likeliest to count up from row to row.
  std::array<size_t, most_weighted_keys> order{};
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(std::span(order).first(count), std::greater(), [&](size_t i) { return distance_of(bounds_[i]); });
  uint64_t combinations = 1;
  std::array<uint64_t, most_weighted_keys> strides{};
  for (const size_t i : std::span(order).first(count)) {
    if (distance_of(bounds_[i]) >= most_buckets / combinations) return false;
    strides[i] = combinations;
    combinations *= distance_of(bounds_[i]) + 1;
  }
  directory_.reset(std::max(combinations, size() / 2));
  for (size_t i = 0; i < count; ++i) {
    view_.weights[i] = strides[i] << directory_.view().shift;
    view_.hash_base -= view_.weights[i] * bounds_[i].minimum;
  }
  return true;
}

void JoinTable::write_hashes(const TupleSpan& span) const {
  for (size_t i = 0; i < site_.integer_keys.size(); ++i) {
    const JoinSite::IntegerKey key = site_.integer_keys[i];
    const uint64_t weight = view_.weights[i];
    for (char* tuple = span.begin; tuple < span.end; tuple += site_.tuple_bytes) {
      auto& hash = *reinterpret_cast<uint64_t*>(tuple);
      hash = (i == 0 ? view_.hash_base : hash) + weight * load_key(tuple, key);
    }
  }
}

void JoinTable::link(const TupleSpan& span, bool concurrent) const {
  if (site_.has_weights) write_hashes(span);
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

KeyFilter JoinTable::make_filter(const JoinSite::Filter& wanted) {
  KeyFilter filter;
  const bool may_pay = size() <= wanted.most_tuples;
  for (const uint32_t key : wanted.keys) filter.columns.push_back(summarize(key, may_pay));
  const auto varies = [](const KeyFilter::Column& column) {
    return column.minimum.datum.low != column.maximum.datum.low;
  };
  const bool is_exact = std::ranges::count_if(filter.columns, varies) <= 1 &&
                        std::ranges::all_of(filter.columns, &KeyFilter::Column::is_exact);
  if (may_pay && !is_exact && size() <= most_sieved_keys) filter.sieve = make_sieve(wanted.keys);
  return filter;
}

storage::KeySieve JoinTable::make_sieve(std::span<const uint32_t> keys) {
  const size_t word_count = storage::KeySieve::words_for(size());
  const std::span words(bitmaps_.allocate_array<uint32_t>(word_count), word_count);
  std::ranges::fill(words, 0);
  storage::KeySieve sieve(words);
  for (const TupleSpan& span : spans()) {
    for (const char* tuple = span.begin; tuple < span.end; tuple += site_.tuple_bytes) {
      uint32_t hash = 0;
      for (const uint32_t key : keys) hash = storage::KeySieve::fold(hash, load_key(tuple, site_.integer_keys[key]));
      sieve.add(hash);
    }
  }
  return sieve;
}

KeyFilter::Column JoinTable::summarize(uint32_t key, bool with_bitmap) {
  if (size() == 0) return {};
  const auto [minimum, maximum] = bounds_[key];
  KeyFilter::Column filter{.minimum = {{minimum}}, .maximum = {{maximum}}};
  const uint64_t distance = distance_of(bounds_[key]);
  filter.is_exact = with_bitmap && distance < most_bitmap_bits;
  if (!filter.is_exact) return filter;

  const size_t word_count = distance / 64 + 1;
  auto* words = bitmaps_.allocate_array<uint64_t>(word_count);
  std::fill_n(words, word_count, 0);
  const JoinSite::IntegerKey integer = site_.integer_keys[key];
  for (const TupleSpan& span : spans()) {
    for (const char* tuple = span.begin; tuple < span.end; tuple += site_.tuple_bytes) {
      const uint64_t bit = load_key(tuple, integer) - minimum;
      if ((words[bit / 64] >> bit % 64 & 1) == 0) words[bit / 64] |= uint64_t{1} << bit % 64;
    }
  }
  uint64_t distinct = 0;
  for (size_t i = 0; i < word_count; ++i) distinct += std::popcount(words[i]);
  if (distinct * 4 <= distance * 3) filter.bitmap = {minimum, distance + 1, words};
  return filter;
}

void JoinTable::build(Frame& frame) {
  seal();
  merge_bounds();
  if (!site_.has_weights || size() == 0 || !number_keys()) {
    // Small tables are sparser: a collision costs a mispredicted branch, and their empty buckets cost nothing.
    directory_.reset(size() < 4096 ? size() * 4 : size() + size() / 2);
    for (size_t i = 0; i < most_weighted_keys; ++i) view_.weights[i] = hash_multiplier(i);
  }
  view_.directory = directory_.view();
  view_.size = size();
  if (site_.parallel && size() >= parallel_build_tuples) {
    frame.host->run_parallel(static_cast<uint32_t>(spans().size()),
                             [&](uint32_t, uint32_t morsel) { link(spans()[morsel], true); });
  } else {
    for (const TupleSpan& span : spans()) link(span, false);
  }
  for (const JoinSite::Filter& wanted : site_.filters) filters_.push_back(make_filter(wanted));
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
KeyBounds* join_bounds(Frame& frame, SiteId site) noexcept { return frame.state<JoinTable>(site).bounds(frame); }
JoinView* join_view(Frame& frame, SiteId site) noexcept { return &frame.state<JoinTable>(site).view(); }

void join_note_null_key(Frame& frame, SiteId site) noexcept {
  __atomic_store_n(&join_view(frame, site)->saw_null_key, 1, __ATOMIC_RELAXED);
}

void join_build(Frame& frame, SiteId site) { frame.state<JoinTable>(site).build(frame); }

}  // namespace runtime
}  // namespace firn::codegen
