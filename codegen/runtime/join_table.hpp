// The build side of a hash join. Generated code stores each tuple with its hash in the first word; build() then sizes
// the directory exactly and turns that word into the link of a chain.
#pragma once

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

struct JoinView {
  DirectoryView directory;
  uint64_t size = 0;
  uint64_t saw_null_key = 0;
};

struct JoinSite : StoreSite {
  // An integer key whose values a scan on the probe side wants to know.
  struct FilterKey {
    uint32_t offset;
    uint32_t width_bytes;
  };
  std::vector<std::vector<FilterKey>> filters;  // For each such scan, the keys that it yields.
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

  void build(Frame& frame);
  JoinView& view() { return view_; }
  const KeyFilter& filter(size_t index) const { return filters_[index]; }
  void release() override;

 private:
  void link(const TupleSpan& span, bool concurrent) const;
  KeyFilter make_filter(std::span<const JoinSite::FilterKey> keys);
  KeyFilter::Column summarize(JoinSite::FilterKey key);
  storage::KeySieve make_sieve(std::span<const JoinSite::FilterKey> keys);

  const JoinSite& site_;
  Directory directory_;
  JoinView view_;
  std::vector<KeyFilter> filters_;
  Arena bitmaps_{Arena::Source::Scratch};
};

namespace runtime {

// The store_ functions serve a join's site too, once this has been called.
void join_open(Frame& frame, SiteId site);
JoinView* join_view(Frame& frame, SiteId site) noexcept;
void join_note_null_key(Frame& frame, SiteId site) noexcept;
void join_build(Frame& frame, SiteId site);

}  // namespace runtime
}  // namespace firn::codegen
