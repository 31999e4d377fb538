#include "codegen/runtime/tuple_store.hpp"

#include <algorithm>

namespace firn::codegen {

void TupleWriter::grow(Arena& arena, uint32_t tuple_bytes) {
  // Spans start small for short statements, and grow to a size that is worth handing to a worker.
  constexpr size_t first_span_bytes = 512;
  constexpr size_t most_doublings = 8;
  const size_t span_bytes = (first_span_bytes << std::min(spans.size(), most_doublings)) - 64;
  const size_t size_bytes = std::max<size_t>(span_bytes / tuple_bytes, 1) * tuple_bytes;
  char* memory = arena.allocate(size_bytes);
  free = spans.emplace_back(TupleSpan{memory, memory + size_bytes});
}

void TupleWriter::seal() {
  if (!spans.empty()) spans.back().end = free.begin;
}

void TupleStore::open(const Frame& frame) {
  release();
  parts_.resize(frame.part_count(site_));
}

void TupleStore::grow(const Frame& frame) {
  Part& part = parts_[frame.part(site_)];
  part.writer.grow(part.arena, site_.tuple_bytes);
}

void TupleStore::seal() {
  for (Part& part : parts_) {
    part.writer.seal();
    spans_.insert(spans_.end(), part.writer.spans.begin(), part.writer.spans.end());
  }
  for (const TupleSpan& span : spans_) size_ += (span.end - span.begin) / site_.tuple_bytes;
}

void TupleStore::swap(TupleStore& other) {
  parts_.swap(other.parts_);
  spans_.swap(other.spans_);
  std::swap(size_, other.size_);
}

void TupleStore::release() {
  for (Part& part : parts_) {
    part.writer.clear();
    part.arena.reset();
  }
  spans_.clear();
  size_ = 0;
}

namespace runtime {

void store_open(Frame& frame, SiteId site) { frame.state<TupleStore>(site).open(frame); }
TupleSpan* store_writer(Frame& frame, SiteId site) noexcept {
  return &frame.state<TupleStore>(site).writer(frame).free;
}
void store_grow(Frame& frame, SiteId site) { frame.state<TupleStore>(site).grow(frame); }
void store_seal(Frame& frame, SiteId site) { frame.state<TupleStore>(site).seal(); }
uint64_t store_span_count(Frame& frame, SiteId site) noexcept { return frame.state<TupleStore>(site).spans().size(); }
const TupleSpan* store_spans(Frame& frame, SiteId site) noexcept {
  return frame.state<TupleStore>(site).spans().data();
}

void store_swap(Frame& frame, SiteId first, SiteId second) {
  frame.state<TupleStore>(first).swap(frame.state<TupleStore>(second));
}

}  // namespace runtime
}  // namespace firn::codegen
