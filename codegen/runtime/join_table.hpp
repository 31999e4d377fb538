// The build side of a hash join. Generated code stores each tuple with its hash in the first word; build() then sizes
// the directory exactly and turns that word into the link of a chain.
//
// The hash of a few integer keys is a weighted sum of them, and build() chooses the weights. If the keys fill their
// ranges well, the sum numbers their combinations: then no two collide, and neighbouring keys have neighbouring
// buckets.
#pragma once

#include <array>
#include <optional>

#include "codegen/runtime/directory.hpp"
#include "codegen/runtime/tuple_store.hpp"
#include "storage/scan/key_sieve.hpp"
#include "storage/scan/restriction.hpp"

namespace firn::codegen {

// A bucket's highest 16 bits are a tiny Bloom filter of its chain, so most misses never touch a tuple.
namespace join_tag {
inline constexpr int64_t first_bit = 48;
inline constexpr int64_t address_mask = (int64_t{1} << first_bit) - 1;
// Which four bits of the hash choose the filter's bit: just below those that a very large directory uses.
inline constexpr int64_t hash_shift = 32;
}  // namespace join_tag

inline constexpr size_t most_weighted_keys = 4;

struct KeyBounds {
  int64_t minimum = INT64_MAX;
  int64_t maximum = INT64_MIN;
};

struct JoinView {
  DirectoryView directory;
  uint64_t size = 0;
  uint64_t saw_null_key = 0;
  uint64_t hash_base = 0;
  std::array<uint64_t, most_weighted_keys> weights{};
};

struct JoinSite : StoreSite {
  struct IntegerKey {
    uint32_t offset;
    uint32_t width_bytes;
  };
  // What a scan on the probe side wants to know.
  struct Filter {
    std::vector<uint32_t> keys;  // In `integer_keys`.
    uint64_t most_tuples;        // With more, it would reject too little to be worth more than the keys' bounds.
  };

  std::vector<IntegerKey> integer_keys;
  bool has_weights = false;  // All keys are among those, and tuples come without a hash.
  std::vector<Filter> filters;
};

struct KeyFilter {
  struct Column {
    Value minimum = Value::null();  // Both are NULL if there are no keys.
    Value maximum = Value::null();
    std::optional<storage::KeyBitmap> bitmap;  // Left out if it would be too large, or reject little.
    bool is_exact = true;                      // Whether that is all there is to know about the column.
  };

  std::vector<Column> columns;
  std::optional<storage::KeySieve> sieve;  // Over all of them, where they alone do not tell.
};

class JoinTable final : public TupleStore {
 public:
  using Description = JoinSite;
  explicit JoinTable(const JoinSite& site) : TupleStore(site), site_(site) {}

  void open(const Frame& frame);
  // This worker's, one for each integer key. Generated code widens them.
  KeyBounds* bounds(const Frame& frame) { return &bounds_[frame.part(site_) * bounds_per_part()]; }
  void build(Frame& frame);
  JoinView& view() { return view_; }
  const KeyFilter& filter(size_t index) const { return filters_[index]; }
  void release() override;

 private:
  // With a cache line to spare between two workers'.
  size_t bounds_per_part() const { return site_.integer_keys.size() + 4; }
  void merge_bounds();
  bool number_keys();
  void write_hashes(const TupleSpan& span) const;
  void link(const TupleSpan& span, bool concurrent) const;
  KeyFilter make_filter(const JoinSite::Filter& wanted);
  KeyFilter::Column summarize(uint32_t key, bool with_bitmap);
  storage::KeySieve make_sieve(std::span<const uint32_t> keys);

  const JoinSite& site_;
  Directory directory_;
  JoinView view_;
  std::vector<KeyBounds> bounds_;
  std::vector<KeyFilter> filters_;
  Arena bitmaps_{Arena::Source::Scratch};
};

namespace runtime {

// The store_ functions serve a join's site too, once this has been called.
void join_open(Frame& frame, SiteId site);
KeyBounds* join_bounds(Frame& frame, SiteId site) noexcept;
JoinView* join_view(Frame& frame, SiteId site) noexcept;
void join_note_null_key(Frame& frame, SiteId site) noexcept;
void join_build(Frame& frame, SiteId site);

}  // namespace runtime
}  // namespace firn::codegen
