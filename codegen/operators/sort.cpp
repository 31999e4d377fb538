// Sort, and Window, which is a sort with a pass over its result.
#include <algorithm>

#include "codegen/operators/row_source.hpp"
#include "codegen/operators/scan_filters.hpp"
#include "codegen/runtime/window.hpp"

namespace firn::codegen {
namespace {

// The columns of the rows that are sorted.
class SortedRow {
 public:
  SortedRow(Emitter& e, const sql::Operator& input, const sql::ColumnSet& required)
      : e_(e), input_(input), columns_((required & sql::output_columns(input)).to_vector()) {}

  uint32_t index_of(sql::ColumnId id) {
    const size_t index = std::ranges::find(columns_, id) - columns_.begin();
    if (index == columns_.size()) columns_.push_back(id);
    return static_cast<uint32_t>(index);
  }

  SortKeys keys(std::span<const sql::SortKey> wanted) {
    std::vector<OrderKey> keys;
    for (const sql::SortKey& key : wanted)
      keys.push_back(OrderKey::of(index_of(key.column), e_.type(key.column), key.descending, key.nulls_first));
    return SortKeys(std::move(keys));
  }

  void fill(SiteId id, SortSite& site, Word top, size_t added_columns, bool stops_past_top = false) {
    site.input_width = static_cast<uint32_t>(columns_.size());
    site.row_width = static_cast<uint32_t>(columns_.size() + added_columns);
    e_.call<&runtime::sort_open>(id, top);
    e_.b().block([&](Label done) {
      const auto consume = [&] {
        const ValueArray row(e_.b(), column_values(e_, columns_));
        if (stops_past_top) e_.b().jump_if(e_.call<&runtime::sort_is_past_top>(id, row.address()), done);
        e_.call<&runtime::sort_add>(id, row.address());
      };
      produce(e_, input_, {sql::ColumnSet(columns_), site.parallel, consume});
    });
  }

  void read(Word list, const Sink& sink) const {
    produce_rows(e_, list, columns_, sink, sql::never_null_columns(input_));
  }

 private:
  Emitter& e_;
  const sql::Operator& input_;
  std::vector<sql::ColumnId> columns_;
};

WindowSite::Term describe_term(const Emitter& e, const sql::Window::Term& term, SortedRow& row) {
  WindowSite::Term result{.function = term.function, .frame = term.frame};
  for (const sql::ColumnId argument : term.arguments) {
    result.arguments.push_back(row.index_of(argument));
    result.types.push_back(e.type(argument).id);
  }
  if (term.filter) result.filter = row.index_of(*term.filter);
  if (term.frame.start.value) result.start_value = row.index_of(*term.frame.start.value);
  if (term.frame.end.value) result.end_value = row.index_of(*term.frame.end.value);
  return result;
}

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Sort& node, const Sink& sink) {
  SortedRow row(e, *op.inputs[0], sink.required);
  auto [id, site] = e.add_site<SortSite>(e.may_parallelize() && !node.is_ordered_by_first_key);
  site.keys = row.keys(node.keys);
  site.distinct_keys = node.distinct_keys;
  const SqlValue top = node.top ? evaluate(e, *node.top) : SqlValue::null({TypeId::Int8});
  if (node.top && !node.keys.empty() && !node.is_ordered_by_first_key)
    pass_top_to_scan(e, *op.inputs[0], node.keys.front(), id);
  row.fill(id, site, select(top.is_null, -1, top.low), 0, node.is_ordered_by_first_key);
  row.read(e.call<&runtime::sort_finish>(id), sink);
}

void produce(Emitter& e, const sql::Operator& op, const sql::Window& node, const Sink& sink) {
  SortedRow row(e, *op.inputs[0], sink.required);
  auto [id, site] = e.add_site<WindowSite>(e.may_parallelize());
  std::vector<sql::SortKey> keys;
  for (const sql::ColumnId column : node.partition) keys.push_back({column});
  keys.insert(keys.end(), node.order.begin(), node.order.end());
  site.keys = row.keys(keys);
  site.partition_keys = static_cast<uint32_t>(node.partition.size());
  for (const sql::Window::Term& term : node.terms) site.terms.push_back(describe_term(e, term, row));
  row.fill(id, site, -1, node.terms.size());
  for (const sql::Window::Term& term : node.terms) row.index_of(term.column);
  row.read(e.call<&runtime::window_finish>(id), sink);
}

}  // namespace firn::codegen
