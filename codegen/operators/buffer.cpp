#include "codegen/operators/buffer.hpp"

#include "codegen/runtime/tuple_store.hpp"

namespace firn::codegen {
namespace {

constexpr int64_t rounds_per_span = 256;

TupleLayout layout_of(const Emitter& e, const sql::ColumnSet& columns, const sql::ColumnSet& never_null) {
  TupleLayout layout;
  layout.add_columns(e, columns, never_null);
  return layout;
}

SiteId open_store(Emitter& e, uint32_t tuple_bytes, bool parallel) {
  auto [id, site] = e.add_site<StoreSite>(parallel);
  site.tuple_bytes = tuple_bytes;
  e.call<&runtime::store_open>(id);
  return id;
}

}  // namespace

TupleAppender::TupleAppender(Emitter& e, SiteId site, uint32_t tuple_bytes)
    : e_(e),
      site_(site),
      tuple_bytes_(tuple_bytes),
      free_(e, [&e, site] { return e.call<&runtime::store_writer>(site); }) {}

Word TupleAppender::append() {
  Builder& b = e_.b();
  const Word free = free_.get();
  b.rarely(b.load(free, offsetof(TupleSpan, begin)) == b.load(free, offsetof(TupleSpan, end)),
           [&] { e_.call<&runtime::store_grow>(site_); });
  const Word tuple = b.load(free, offsetof(TupleSpan, begin));
  b.store(free, offsetof(TupleSpan, begin), tuple + tuple_bytes_);
  return tuple;
}

void for_each_tuple(Emitter& e, Word begin, Word end, uint32_t tuple_bytes, FunctionRef<void(Word)> body) {
  Builder& b = e.b();
  b.count(begin, end, sizeof(TupleSpan), [&](Word span) {
    e.poll(rounds_per_span);
    b.count(b.load(span, offsetof(TupleSpan, begin)), b.load(span, offsetof(TupleSpan, end)), tuple_bytes, body);
  });
}

void for_each_tuple(Emitter& e, SiteId store, uint32_t tuple_bytes, bool parallel, FunctionRef<void(Word)> body) {
  e.for_morsels(e.call<&runtime::store_span_count>(store), parallel, [&](Word first, Word end) {
    const Word spans = e.call<&runtime::store_spans>(store);
    for_each_tuple(e, spans + first * sizeof(TupleSpan), spans + end * sizeof(TupleSpan), tuple_bytes, body);
  });
}

Buffer::Buffer(Emitter& e, const sql::ColumnSet& columns, const sql::ColumnSet& never_null, bool parallel)
    : e_(e),
      layout_(layout_of(e, columns, never_null)),
      site_(open_store(e, layout_.size_bytes(), parallel)),
      appender_(e, site_, layout_.size_bytes()) {}

Buffer::Buffer(Emitter& e, const sql::Operator& input, const sql::ColumnSet& required, bool parallel)
    : Buffer(e, required & sql::output_columns(input), sql::never_null_columns(input), parallel) {
  produce(e, input, {required, parallel, [&] { add_row(); }});
  seal();
}

void Buffer::add_row() { layout_.store_columns(e_, appender_.append()); }

void Buffer::seal() { e_.call<&runtime::store_seal>(site_); }

void Buffer::for_each(bool parallel, Builder::Emit body) const {
  for_each_tuple(e_, site_, layout_.size_bytes(), parallel, [&](Word tuple) {
    layout_.bind_columns(e_, tuple);
    body();
  });
}

}  // namespace firn::codegen
