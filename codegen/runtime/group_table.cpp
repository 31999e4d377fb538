#include "codegen/runtime/group_table.hpp"

#include <algorithm>
#include <bit>

namespace firn::codegen {
namespace {

// Enough to balance the merge, and few enough that each worker's write positions stay in the first-level cache.
constexpr size_t parallel_partitions = 32;
// Bits that no directory uses, so that a partition's groups spread over the whole of its merge directory.
constexpr int partition_shift = 27;

void link(const Directory& directory, GroupHeader* group) {
  uint64_t& bucket = directory.bucket(group->hash);
  group->next = std::bit_cast<GroupHeader*>(bucket);
  bucket = std::bit_cast<uint64_t>(group);
}

}  // namespace

void GroupTable::open(const Frame& frame) {
  release();
  parts_.resize(frame.part_count(site_));
  const uint64_t fewest_buckets = site_.parallel ? 1024 : 32;
  const uint64_t buckets = std::clamp<uint64_t>(site_.expected_groups * 2, fewest_buckets, fewest_buckets * 64);
  for (Part& part : parts_) {
    part.directory.reset(buckets);
    part.partitions.resize(parts_.size() > 1 ? parallel_partitions : 1);
  }
}

void GroupTable::grow(Part& part) const {
  // Now that the groups have proved many, the estimate deserves more trust.
  const uint64_t size = part.directory.size();
  part.directory.reset(std::clamp(site_.expected_groups * 2 / parts_.size(), size * 4, size * 64));
  const size_t ahead_bytes = size_t{12} * site_.tuple_bytes;
  for (const TupleWriter& partition : part.partitions) {
    for (const TupleSpan& span : partition.spans) {
      const char* end = span.end == partition.free.end ? partition.free.begin : span.end;
      for (char* tuple = span.begin; tuple < end; tuple += site_.tuple_bytes) {
        if (static_cast<size_t>(end - tuple) > ahead_bytes)
          __builtin_prefetch(&part.directory.bucket(reinterpret_cast<GroupHeader*>(tuple + ahead_bytes)->hash), 1);
        link(part.directory, reinterpret_cast<GroupHeader*>(tuple));
      }
    }
  }
}

GroupHeader* GroupTable::insert(Part& part, uint64_t hash) const {
  if (++part.size * 2 > part.directory.size()) grow(part);
  TupleWriter& partition = part.partitions[hash >> partition_shift & (part.partitions.size() - 1)];
  auto* group = reinterpret_cast<GroupHeader*>(partition.add(part.arena, site_.tuple_bytes));
  group->hash = hash;
  link(part.directory, group);
  return group;
}

uint32_t GroupTable::seal() {
  std::vector<size_t> ends;
  uint64_t pending_bytes = 0;
  for (size_t index = 0; index < parts_.front().partitions.size(); ++index) {
    for (Part& part : parts_) {
      TupleWriter& partition = part.partitions[index];
      partition.seal();
      for (const TupleSpan& span : partition.spans) pending_bytes += span.end - span.begin;
      spans_.insert(spans_.end(), partition.spans.begin(), partition.spans.end());
    }
    if (pending_bytes < site_.groups_per_morsel * site_.tuple_bytes) continue;
    ends.push_back(spans_.size());
    pending_bytes = 0;
  }
  if (pending_bytes > 0) ends.push_back(spans_.size());

  const TupleSpan* begin = spans_.data();
  for (const size_t end : ends) {
    morsels_.push_back({begin, spans_.data() + end});
    begin = morsels_.back().end;
  }
  return std::ranges::count_if(parts_, [](const Part& part) { return part.size > 0; }) > 1 ? morsel_count() : 0;
}

const DirectoryView& GroupTable::start_merge(const Frame& frame, uint32_t morsel) {
  uint64_t size_bytes = 0;
  for (const TupleSpan* span = morsels_[morsel].begin; span < morsels_[morsel].end; ++span) {
    size_bytes += span->end - span->begin;
  }
  Directory& directory = part(frame).directory;
  directory.reset(size_bytes / site_.tuple_bytes * 2);
  return directory.view();
}

void GroupTable::release() {
  for (Part& part : parts_) {
    part.directory.release();
    part.size = 0;
    for (TupleWriter& partition : part.partitions) partition.clear();
    part.arena.reset();
  }
  spans_.clear();
  morsels_.clear();
}

namespace runtime {

void groups_open(Frame& frame, SiteId site) { frame.state<GroupTable>(site).open(frame); }

const DirectoryView* groups_directory(Frame& frame, SiteId site) noexcept {
  return &frame.state<GroupTable>(site).part(frame).directory.view();
}

GroupHeader* groups_insert(Frame& frame, SiteId site, uint64_t hash) {
  GroupTable& table = frame.state<GroupTable>(site);
  return table.insert(table.part(frame), hash);
}

uint32_t groups_seal(Frame& frame, SiteId site) { return frame.state<GroupTable>(site).seal(); }

const DirectoryView* groups_start_merge(Frame& frame, SiteId site, uint32_t morsel) {
  return &frame.state<GroupTable>(site).start_merge(frame, morsel);
}

uint32_t groups_morsel_count(Frame& frame, SiteId site) noexcept {
  return frame.state<GroupTable>(site).morsel_count();
}

const SpanList* groups_morsel(Frame& frame, SiteId site, uint32_t morsel) noexcept {
  return &frame.state<GroupTable>(site).morsel(morsel);
}

}  // namespace runtime
}  // namespace firn::codegen
