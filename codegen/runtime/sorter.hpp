// Sorts rows of Values by normalised keys. Workers sort their own rows, which are then merged.
#pragma once

#include "codegen/runtime/row_order.hpp"
#include "codegen/runtime/rows.hpp"

namespace firn::codegen {

struct SortSite : Site {
  uint32_t input_width = 0;
  uint32_t row_width = 0;  // Larger, if a window adds columns.
  std::vector<OrderKey> keys;
  uint32_t distinct_keys = 0;
};

class Sorter final : public SiteState {
 public:
  using Description = SortSite;
  explicit Sorter(const SortSite& site) : site_(site) {}

  // Only the first `top` rows will be read.
  void open(const Frame& frame, uint64_t top);
  void add(const Frame& frame, const Value* row);
  std::span<Value* const> sort(Frame& frame);
  const RowList& list() const { return list_; }
  void release() override;

 private:
  struct Entry {
    unsigned __int128 head;  // The first bytes of the key, which decide most comparisons.
    const char* key;         // Its size as 32 bits, and its bytes.
    Value* row;

    bool operator<(const Entry& other) const;
  };
  struct alignas(64) Part {
    scratch::List<Entry> entries;
    bool pruned = false;  // entries[top - 1] is then the worst row that can still be among the top.
    std::string key;
    Arena arena{Arena::Source::Scratch};
  };

  void merge_parts(const Frame& frame);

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
const RowList* sort_finish(Frame& frame, SiteId site);

}  // namespace runtime
}  // namespace firn::codegen
