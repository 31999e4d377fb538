// Reads a table vector by vector from storage's scan.
#include "codegen/host.hpp"
#include "codegen/operators/produce.hpp"
#include "codegen/operators/row_lookup.hpp"
#include "codegen/operators/vector_reader.hpp"
#include "codegen/runtime/table_reads.hpp"

namespace firn::codegen {
namespace {

storage::Restriction::Kind storage_kind(sql::Restriction::Kind kind) {
  using Kind = storage::Restriction::Kind;
  constexpr Kind kinds[] = {Kind::Compare, Kind::In, Kind::IsNull, Kind::IsNotNull};
  return kinds[raw(kind)];
}

void consume_vector(Emitter& e, const sql::Scan& node, const ScanSite& site, const sql::ColumnSet& never_null,
                    Word vectors, Word rows, const Sink& sink) {
  std::vector<sql::ColumnId> ids;
  for (const ColumnPosition position : site.columns) ids.push_back(node.columns[position]);
  if (node.row_id && site.with_row_ids) ids.push_back(*node.row_id);
  std::vector<VectorReader> readers;
  for (size_t i = 0; i < ids.size(); ++i) {
    const Type type = i < site.columns.size() ? node.table->columns[site.columns[i]].type : Type{TypeId::Tid};
    readers.emplace_back(e.b(), vectors, i, type, i < site.columns.size() && !never_null.contains(ids[i]));
  }
  e.b().count(0, rows, 1, [&](Word row) {
    // A value that is loaded where it is used takes no register until then.
    for (size_t i = 0; i < ids.size(); ++i) e.bind_on_demand(ids[i], [&, i] { return readers[i].at(e.b(), row); });
    sink.consume();
  });
}

void scan_table(Emitter& e, const sql::Operator& op, const sql::Scan& node, const Sink& sink) {
  const auto added = e.add_site<ScanSite>(sink.parallel);
  ScanSite& site = added.site;
  site.table = e.linker().table(*node.table);
  site.columns = positions_of(node, sink.required);
  site.with_row_ids = node.row_id && sink.required.contains(*node.row_id);
  site.first_counter = e.counter(op, Counter::Kind::Chunks);
  e.counter(op, Counter::Kind::SkippedChunks);
  e.counter(op, Counter::Kind::ProbedOutRows);
  std::vector<SqlValue> operands;
  for (const sql::Restriction& restriction : node.restrictions) {
    site.tests.push_back({{storage_kind(restriction.kind), restriction.column, restriction.comparison},
                          static_cast<uint32_t>(restriction.operands.size())});
    for (const sql::ExprPtr& operand : restriction.operands) operands.push_back(evaluate(e, *operand));
  }
  site.operand_count = static_cast<uint32_t>(operands.size());
  for (auto [extension, end] = e.scan_extensions.equal_range(&op); extension != end; ++extension)
    extension->second(site);
  e.scan_extensions.erase(&op);

  const Word morsels = e.call<&runtime::scan_open>(added.id, ValueArray(e.b(), operands).address());
  e.for_morsels(morsels, sink.parallel, [&](Word first, Word end) {
    const Word cursor = e.call<&runtime::scan_cursor>(added.id, first, end);
    const Word vectors = e.call<&runtime::scan_vectors>(cursor);
    e.b().loop([&](Label done) {
      const Word rows = e.call<&runtime::scan_next>(cursor);
      e.b().jump_unless(rows, done);
      consume_vector(e, node, site, sql::never_null_columns(op), vectors, rows, sink);
    });
  });
}

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Scan& node, const Sink& sink) {
  if (node.index) {
    scan_index(e, node, sink);
  } else {
    scan_table(e, op, node, sink);
  }
}

}  // namespace firn::codegen
