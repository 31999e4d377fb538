// Tuples of one fixed size that generated code writes and reads itself: a join's build side, a spool, a buffered input.
#pragma once

#include <vector>

#include "codegen/runtime/frame.hpp"

namespace firn::codegen {

struct TupleSpan {
  char* begin = nullptr;
  char* end = nullptr;
};

// One worker's tuples. Generated code takes space from `free`, and calls grow() when that is empty.
struct alignas(64) TupleWriter {
  TupleSpan free;
  std::vector<TupleSpan> spans;

  void grow(Arena& arena, uint32_t tuple_bytes);
  char* add(Arena& arena, uint32_t tuple_bytes) {
    if (free.begin == free.end) grow(arena, tuple_bytes);
    free.begin += tuple_bytes;
    return free.begin - tuple_bytes;
  }
  // Cuts the unused space off the last span.
  void seal();
  void clear() {
    free = {};
    spans.clear();
  }
};

struct StoreSite : Site {
  uint32_t tuple_bytes = 0;
};

class TupleStore : public SiteState {
 public:
  using Description = StoreSite;
  explicit TupleStore(const StoreSite& site) : site_(site) {}

  void open(const Frame& frame);
  TupleWriter& writer(const Frame& frame) { return parts_[frame.part(site_)].writer; }
  void grow(const Frame& frame);
  // Ends the writing. Each span is a morsel for readers.
  void seal();
  const std::vector<TupleSpan>& spans() const { return spans_; }
  uint64_t size() const { return size_; }
  void swap(TupleStore& other);
  void release() override;

 private:
  struct Part {
    TupleWriter writer;
    Arena arena{Arena::Source::Scratch};
  };

  const StoreSite& site_;
  std::vector<Part> parts_;
  std::vector<TupleSpan> spans_;
  uint64_t size_ = 0;
};

namespace runtime {

void store_open(Frame& frame, SiteId site);
TupleSpan* store_writer(Frame& frame, SiteId site) noexcept;
void store_grow(Frame& frame, SiteId site);
void store_seal(Frame& frame, SiteId site);
uint64_t store_span_count(Frame& frame, SiteId site) noexcept;
const TupleSpan* store_spans(Frame& frame, SiteId site) noexcept;
void store_swap(Frame& frame, SiteId first, SiteId second);

}  // namespace runtime
}  // namespace firn::codegen
