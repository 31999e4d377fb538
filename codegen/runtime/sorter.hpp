// Sorts rows of Values by normalised keys. Workers gather their own rows, and then share the sorting.
#pragma once

#include "codegen/runtime/rows.hpp"
#include "codegen/runtime/sort_keys.hpp"

namespace firn::codegen {

struct SortSite : Site {
  uint32_t input_width = 0;
  uint32_t row_width = 0;  // Larger, if a window adds columns.
  SortKeys keys;
  uint32_t distinct_keys = 0;
};

class Sorter final : public SiteState {
 public:
  using Description = SortSite;
  explicit Sorter(const SortSite& site) : site_(site) {}

  // Only the first `top` rows will be read.
  void open(const Frame& frame, uint64_t top);
  void add(const Frame& frame, const Value* row);
  // Once this worker has had enough rows for the top: the first key of the last of those. No later one is wanted.
  const Value* last_wanted_key(const Frame& frame) const;
  // For rows that come in the order of the first key: whether neither this one nor any later is among the top.
  bool is_past_top(const Value* row) const;
  std::span<Value* const> sort(Frame& frame);
  const RowList& list() const { return list_; }
  void release() override;

 private:
  struct alignas(64) Part {
    scratch::List<SortEntry> entries;
    bool pruned = false;  // entries[top - 1] is then the worst row that can still be among the top.
    std::string key;
    Arena arena{Arena::Source::Scratch};
  };

  void list_rows(const Frame& frame, std::span<const SortEntry> sorted);

  const SortSite& site_;
  uint64_t top_ = 0;
  std::vector<Part> parts_;
  scratch::List<Value*> rows_;
  RowList list_;
};

namespace runtime {

// A negative `top` is none.
void sort_open(Frame& frame, SiteId site, int64_t top);
void sort_add(Frame& frame, SiteId site, const Value* row);
bool sort_is_past_top(Frame& frame, SiteId site, const Value* row);
const RowList* sort_finish(Frame& frame, SiteId site);

}  // namespace runtime
}  // namespace firn::codegen
