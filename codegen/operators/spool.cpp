// Results that are stored once and read elsewhere in the plan: common table expressions, recursive or not.
#include "codegen/operators/buffer.hpp"
#include "codegen/runtime/row_set.hpp"
#include "codegen/runtime/tuple_store.hpp"

namespace firn::codegen {

struct SpoolSource {
  const Buffer& buffer;
  std::span<const sql::ColumnId> columns;
};

namespace {

void rebind(Emitter& e, std::span<const sql::ColumnId> from, std::span<const sql::ColumnId> to) {
  const std::vector<SqlValue> values = column_values(e, from);
  for (size_t i = 0; i < to.size(); ++i) e.bind(to[i], values[i]);
}

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Spool& node, const Sink& sink) {
  const Buffer buffer(e, *op.inputs[0], sql::ColumnSet(node.columns), e.may_parallelize());
  SpoolSource source{buffer, node.columns};
  e.spools[node.id] = &source;
  produce(e, *op.inputs[1], sink);
  e.spools.erase(node.id);
}

void produce(Emitter& e, const sql::Operator& op, const sql::SpoolScan& node, const Sink& sink) {
  // Fewer rows are read by one worker, and so in the order in which they were stored.
  constexpr double parallel_rows = 10'000;
  const SpoolSource& source = *e.spools.at(node.id);
  source.buffer.for_each(sink.parallel && op.estimated_rows >= parallel_rows, [&] {
    rebind(e, source.columns, node.columns);
    sink.consume();
  });
}

// Each row is yielded as soon as it is known, so a LIMIT above ends an endless recursion.
void produce(Emitter& e, const sql::Operator& op, const sql::RecursiveUnion& node, const Sink& sink) {
  const auto seen = e.add_site<RowSetSite>();
  for (uint32_t i = 0; i < node.columns.size(); ++i) seen.site.keys.push_back({i, e.type(node.columns[i]).id});
  if (node.distinct) e.call<&runtime::row_set_open>(seen.id);

  const sql::ColumnSet columns(node.columns);
  const auto fill = [&](size_t input) {
    Buffer rows(e, columns, {}, false);
    const auto consume = [&] {
      rebind(e, node.sources[input], node.columns);
      const Word is_new = node.distinct ? e.call<&runtime::row_set_add>(
                                              seen.id, ValueArray(e.b(), column_values(e, node.columns)).address())
                                        : 1;
      e.b().when(is_new, [&] {
        rows.add_row();
        sink.consume();
      });
    };
    produce(e, *op.inputs[input], {sql::ColumnSet(node.sources[input]), false, consume});
    rows.seal();
    return rows;
  };

  const Buffer round = fill(0);
  SpoolSource source{round, node.columns};
  e.spools[node.id] = &source;
  e.b().loop([&](Label done) {
    e.b().jump_unless(e.call<&runtime::store_span_count>(round.site()), done);
    e.nested([&] { e.call<&runtime::store_swap>(round.site(), fill(1).site()); });
  });
  e.spools.erase(node.id);
}

}  // namespace firn::codegen
