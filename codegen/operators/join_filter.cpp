#include "codegen/operators/join_filter.hpp"

#include <algorithm>

#include "codegen/runtime/join_table.hpp"
#include "codegen/runtime/table_reads.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::codegen {
namespace {

using Kind = sql::Join::Kind;
using Method = sql::Join::Method;

// Whether leaving out rows of this input, by their value in `column`, only leaves out output rows with that value.
bool passes_column(const sql::Operator& op, size_t input, sql::ColumnId column) {
  if (const auto* join = op.as<sql::Join>()) {
    return input == 0 ? join->kind != Kind::Full : join->kind == Kind::Inner && join->method != Method::NestedLoop;
  }
  if (const auto* aggregate = op.as<sql::Aggregate>()) return std::ranges::count(aggregate->keys, column) > 0;
  return op.as<sql::Filter>() != nullptr || op.as<sql::Map>() != nullptr;
}

const sql::Operator* find_scan(const sql::Operator& op, sql::ColumnId column) {
  if (const auto* scan = op.as<sql::Scan>())
    return !scan->index && std::ranges::count(scan->columns, column) > 0 ? &op : nullptr;
  for (size_t input = 0; input < op.inputs.size(); ++input) {
    if (!passes_column(op, input, column)) continue;
    if (const sql::Operator* scan = find_scan(*op.inputs[input], column)) return scan;
  }
  return nullptr;
}

}  // namespace

void pass_keys_to_scan(Emitter& e, const sql::Operator& op, const sql::Expr& probe_key, const Field& build_key,
                       SiteId id, JoinSite& site) {
  const sql::Join& join = *op.as<sql::Join>();
  const bool builds_left = join.method == Method::HashLeft;
  if (!builds_left && join.kind != Kind::Inner && join.kind != Kind::Semi) return;
  const auto* column = probe_key.as<sql::ColumnRef>();
  if (column == nullptr || !is_integral(physical_of(probe_key.type))) return;
  const sql::Operator& build = *op.inputs[builds_left ? 0 : 1];
  const sql::Operator& probe = *op.inputs[builds_left ? 1 : 0];
  const sql::Operator* scan = find_scan(probe, column->id);
  if (scan == nullptr || sql::is_volatile(probe)) return;

  // Making the filter takes two passes over the build side. Where that is small it is always worth a try; otherwise the
  // join has to be expected to drop rows.
  const double build_share = build.estimated_rows / std::max(scan->estimated_rows, 1.0);
  const bool selective = join.kind != Kind::Inner || op.estimated_rows < 0.7 * probe.estimated_rows;
  if (build_share > (selective ? 0.3 : 0.02)) return;

  const std::vector<sql::ColumnId>& columns = scan->as<sql::Scan>()->columns;
  const ScanSite::JoinFilter filter{
      static_cast<ColumnPosition>(std::ranges::find(columns, column->id) - columns.begin()), id,
      static_cast<uint32_t>(site.filter_keys.size())};
  site.filter_keys.push_back({build_key.offset(), build_key.value_bytes()});
  e.scan_extensions.emplace(scan, [filter](ScanSite& scan_site) { scan_site.join_filters.push_back(filter); });
}

}  // namespace firn::codegen
