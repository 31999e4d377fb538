// The groups of an aggregation. Each worker fills a hash table of its own. Its groups lie in partitions by hash, so
// that the workers can then merge one partition each without sharing anything.
#pragma once

#include "codegen/runtime/directory.hpp"
#include "codegen/runtime/tuple_store.hpp"

namespace firn::codegen {

// Generated code lays out the keys and running values behind this.
struct GroupHeader {
  static constexpr int64_t merged_away = -1;  // In `next`: another worker's entry stands for this group.

  GroupHeader* next;
  uint64_t hash;
};

struct GroupSite : StoreSite {
  uint64_t expected_groups = 0;
  uint64_t groups_per_morsel = 2048;
};

// A list of spans, as generated code reads it.
struct SpanList {
  const TupleSpan* begin;
  const TupleSpan* end;
};

class GroupTable final : public SiteState {
 public:
  using Description = GroupSite;
  explicit GroupTable(const GroupSite& site) : site_(site) {}

  struct alignas(64) Part {
    Directory directory;
    uint64_t size = 0;
    std::vector<TupleWriter> partitions;
    Arena arena{Arena::Source::Scratch};
  };

  void open(const Frame& frame);
  Part& part(const Frame& frame) { return parts_[frame.part(site_)]; }
  GroupHeader* insert(Part& part, uint64_t hash) const;
  // Ends the inserting. Returns how many morsels there are to merge: none if only one worker had rows.
  uint32_t seal();
  // An empty directory, large enough for the morsel.
  const DirectoryView& start_merge(const Frame& frame, uint32_t morsel);
  uint32_t morsel_count() const { return static_cast<uint32_t>(morsels_.size()); }
  const SpanList& morsel(uint32_t index) const { return morsels_[index]; }
  void release() override;

 private:
  void grow(Part& part) const;

  const GroupSite& site_;
  std::vector<Part> parts_;
  std::vector<TupleSpan> spans_;  // By partition.
  std::vector<SpanList> morsels_;
};

namespace runtime {

void groups_open(Frame& frame, SiteId site);
// This worker's. Its contents change when a group is inserted.
const DirectoryView* groups_directory(Frame& frame, SiteId site) noexcept;
GroupHeader* groups_insert(Frame& frame, SiteId site, uint64_t hash);
uint32_t groups_seal(Frame& frame, SiteId site);
const DirectoryView* groups_start_merge(Frame& frame, SiteId site, uint32_t morsel);
uint32_t groups_morsel_count(Frame& frame, SiteId site) noexcept;
const SpanList* groups_morsel(Frame& frame, SiteId site, uint32_t morsel) noexcept;

}  // namespace runtime
}  // namespace firn::codegen
