// Reads a table: vector by vector from storage's scan, or row by row through an index.
#include "codegen/host.hpp"
#include "codegen/operators/produce.hpp"
#include "codegen/runtime/table_reads.hpp"
#include "storage/scan/table_scan.hpp"

namespace firn::codegen {
namespace {

std::vector<ColumnPosition> positions_of(const sql::Scan& node, const sql::ColumnSet& columns) {
  std::vector<ColumnPosition> positions;
  for (size_t position = 0; position < node.columns.size(); ++position) {
    if (columns.contains(node.columns[position])) positions.push_back(static_cast<ColumnPosition>(position));
  }
  return positions;
}

storage::Restriction::Kind storage_kind(sql::Restriction::Kind kind) {
  using Kind = storage::Restriction::Kind;
  constexpr Kind kinds[] = {Kind::Compare, Kind::In, Kind::IsNull, Kind::IsNotNull};
  return kinds[raw(kind)];
}

// One column of the vector at hand.
class VectorReader {
 public:
  VectorReader(Builder& b, Word vectors, size_t index, Type type, bool nullable)
      : type_(type),
        nullable_(nullable),
        values_(b.load(vectors, index * sizeof(storage::Vector) + offsetof(storage::Vector, values))),
        nulls_(nullable ? b.load(vectors, index * sizeof(storage::Vector) + offsetof(storage::Vector, nulls)) : 0) {}

  SqlValue at(Builder& b, Word row) const {
    const Physical physical = physical_of(type_);
    const uint32_t width = width_bytes(physical);
    const Word address = values_ + row * width;
    const Word is_null = nullable_ ? b.load(nulls_ + row, 0, 1) : 0;
    if (physical == Physical::Float32) return {type_, b.load_float32(address), 0, is_null};
    if (width == sizeof(Datum)) return {type_, b.load(address), b.load(address, offsetof(Datum, high)), is_null};
    const Word word = b.load(address, 0, width);
    return SqlValue::of_type(type_, word, word, is_null);
  }

 private:
  Type type_;
  bool nullable_;
  Word values_;
  Word nulls_;
};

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
    for (size_t i = 0; i < ids.size(); ++i) e.bind(ids[i], readers[i].at(e.b(), row));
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

Emitter::NewSite<IndexSite> add_index_site(Emitter& e, const sql::Scan& node, const sql::IndexAccess& access,
                                           const sql::ColumnSet& columns) {
  const auto added = e.add_site<IndexSite>();
  IndexSite& site = added.site;
  site.table = e.linker().table(*node.table);
  site.index = node.table->indexes[access.index].storage;
  site.columns = positions_of(node, columns);
  site.prefix_size = static_cast<uint32_t>(access.prefix.size());
  site.has_lower = access.lower != nullptr;
  site.has_upper = access.upper != nullptr;
  site.lower_inclusive = access.lower_inclusive;
  site.upper_inclusive = access.upper_inclusive;
  site.backward = access.backward;
  return added;
}

// Binds the site's columns to the row that `fetch` finds, or jumps if there is none.
void bind_fetched(Emitter& e, const sql::Scan& node, const IndexSite& site, Label missing,
                  FunctionRef<Word(Word out)> fetch) {
  const ValueArray values(e.b(), site.columns.size());
  const Word row_id = fetch(values.address());
  e.b().jump_unless(row_id, missing);
  for (size_t i = 0; i < site.columns.size(); ++i) {
    const sql::ColumnDef& column = node.table->columns[site.columns[i]];
    e.bind(node.columns[site.columns[i]], load_value(e.b(), values.address(), i, column.type, !column.not_null));
  }
  if (node.row_id) e.bind(*node.row_id, SqlValue::integer(TypeId::Tid, row_id));
}

// Each column costs a cache miss, and finding the row again costs none. So those that are rarely read wait until they
// are.
void find_row(Emitter& e, const sql::Scan& node, const sql::IndexAccess& access, const Sink& sink) {
  const std::vector<SqlValue> key = evaluate_all(e, access.prefix);
  const auto find = [&](SiteId site, Word out) {
    return e.call<&runtime::index_find>(site, ValueArray(e.b(), key).address(), out);
  };
  const auto added = add_index_site(e, node, access, sink.required - sink.rarely_read);
  e.b().block([&](Label done) {
    bind_fetched(e, node, added.site, done, [&](Word out) { return find(added.id, out); });
    for (const sql::ColumnId id : sink.rarely_read& sql::ColumnSet(node.columns)) {
      e.bind_on_demand(id, [&, id] {
        const ValueArray value(e.b(), 1);
        find(add_index_site(e, node, access, {id}).id, value.address());
        return load_value(e.b(), value.address(), 0, e.type(id));
      });
    }
    e.nested(sink.consume);
  });
}

void find_by_row_id(Emitter& e, const sql::Scan& node, const sql::IndexAccess& access, const Sink& sink) {
  const std::vector<SqlValue> id = evaluate_all(e, access.prefix);
  const auto added = e.add_site<IndexSite>();
  added.site.table = e.linker().table(*node.table);
  added.site.columns = positions_of(node, sink.required);
  e.b().block([&](Label done) {
    bind_fetched(e, node, added.site, done,
                 [&](Word out) { return e.call<&runtime::row_at>(added.id, ValueArray(e.b(), id).address(), out); });
    e.nested(sink.consume);
  });
}

void scan_index(Emitter& e, const sql::Scan& node, const sql::IndexAccess& access, const Sink& sink) {
  if (access.index == sql::IndexAccess::row_ids) return find_by_row_id(e, node, access, sink);
  const sql::IndexDef& index = node.table->indexes[access.index];
  if (index.unique && access.prefix.size() == index.columns.size()) return find_row(e, node, access, sink);

  std::vector<SqlValue> operands = evaluate_all(e, access.prefix);
  for (const sql::ExprPtr& bound : {access.lower, access.upper}) {
    if (bound) operands.push_back(evaluate(e, *bound));
  }
  const auto added = add_index_site(e, node, access, sink.required);
  const Word cursor = e.call<&runtime::index_open>(added.id, ValueArray(e.b(), operands).address());
  e.b().loop([&](Label done) {
    bind_fetched(e, node, added.site, done,
                 [&](Word out) { return e.call<&runtime::index_next>(added.id, cursor, out); });
    e.nested(sink.consume);
  });
}

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Scan& node, const Sink& sink) {
  if (node.index) {
    scan_index(e, node, *node.index, sink);
  } else {
    scan_table(e, op, node, sink);
  }
}

}  // namespace firn::codegen
