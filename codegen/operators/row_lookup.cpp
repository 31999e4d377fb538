#include "codegen/operators/row_lookup.hpp"

#include "codegen/host.hpp"

namespace firn::codegen {
namespace {

Emitter::NewSite<IndexSite> add_index_site(Emitter& e, const sql::Scan& node) {
  const sql::IndexAccess& access = *node.index;
  const auto added = e.add_site<IndexSite>();
  IndexSite& site = added.site;
  site.table = e.linker().table(*node.table);
  site.index = node.table->indexes[access.index].storage;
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
  const auto lookup = lookup_site(e, node);
  e.lookup_sites.erase(&node);
  lookup.site.columns = positions_of(node, sink.required - sink.rarely_read);
  e.b().block([&](Label done) {
    bind_fetched(e, node, lookup.site, done, [&](Word out) {
      return e.call<&runtime::index_find>(lookup.id, ValueArray(e.b(), key).address(), out);
    });
    for (const ColumnPosition position : positions_of(node, sink.rarely_read)) {
      e.bind_on_demand(node.columns[position], [&, position] {
        const ValueArray value(e.b(), 1);
        e.call<&runtime::index_find_late>(lookup.id, ValueArray(e.b(), key).address(), position, value.address());
        return load_value(e.b(), value.address(), 0, e.type(node.columns[position]));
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

}  // namespace

std::vector<ColumnPosition> positions_of(const sql::Scan& node, const sql::ColumnSet& columns) {
  std::vector<ColumnPosition> positions;
  for (size_t position = 0; position < node.columns.size(); ++position) {
    if (columns.contains(node.columns[position])) positions.push_back(static_cast<ColumnPosition>(position));
  }
  return positions;
}

bool finds_one_row(const sql::Scan& node) {
  if (!node.index || node.index->index == sql::IndexAccess::row_ids) return false;
  const sql::IndexDef& index = node.table->indexes[node.index->index];
  return index.unique && node.index->prefix.size() == index.columns.size();
}

Emitter::NewSite<IndexSite> lookup_site(Emitter& e, const sql::Scan& node) {
  const auto found = e.lookup_sites.find(&node);
  return found != e.lookup_sites.end() ? found->second
                                       : e.lookup_sites.emplace(&node, add_index_site(e, node)).first->second;
}

void scan_index(Emitter& e, const sql::Scan& node, const Sink& sink) {
  const sql::IndexAccess& access = *node.index;
  if (access.index == sql::IndexAccess::row_ids) return find_by_row_id(e, node, access, sink);
  if (finds_one_row(node)) return find_row(e, node, access, sink);

  std::vector<SqlValue> operands = evaluate_all(e, access.prefix);
  for (const sql::ExprPtr& bound : {access.lower, access.upper}) {
    if (bound) operands.push_back(evaluate(e, *bound));
  }
  const auto added = add_index_site(e, node);
  added.site.columns = positions_of(node, sink.required);
  const Word cursor = e.call<&runtime::index_open>(added.id, ValueArray(e.b(), operands).address());
  e.b().loop([&](Label done) {
    bind_fetched(e, node, added.site, done,
                 [&](Word out) { return e.call<&runtime::index_next>(added.id, cursor, out); });
    e.nested(sink.consume);
  });
}

}  // namespace firn::codegen
