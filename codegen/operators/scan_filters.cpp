#include "codegen/operators/scan_filters.hpp"

#include <algorithm>
#include <limits>

#include "codegen/host.hpp"
#include "codegen/runtime/join_table.hpp"
#include "codegen/runtime/table_reads.hpp"
#include "sql/plan/traverse.hpp"
#include "storage/table/table.hpp"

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

// The rows of the table that a key comes from; infinite if there is no telling.
double source_rows(Emitter& e, const sql::Operator& input, const sql::Expr& key) {
  const auto* column = key.as<sql::ColumnRef>();
  const sql::Operator* scan = column != nullptr ? find_scan(input, column->id) : nullptr;
  if (scan == nullptr) return std::numeric_limits<double>::infinity();
  return static_cast<double>(e.linker().table(*scan->as<sql::Scan>()->table)->approximate_rows());
}

// Making a filter takes a few passes over the build side. Where that is small it is always worth a try; otherwise the
// join has to be expected to drop rows, or the build side must have lost some of its table's.
double most_tuples_to_filter(const sql::Operator& op, const sql::Operator& probe, const sql::Operator& scan,
                             double build_source_rows) {
  constexpr double selective_share = 0.7;
  const double scanned = std::max(scan.estimated_rows, 1.0);
  const bool is_inner = op.as<sql::Join>()->kind == Kind::Inner;
  if (is_inner && op.estimated_rows >= selective_share * probe.estimated_rows) {
    return std::max(0.02 * scanned, std::min(0.1 * scanned, 0.3 * build_source_rows));
  }
  return std::max(0.02 * scanned, std::min(0.3 * scanned, selective_share * build_source_rows));
}

ColumnPosition position_in(const sql::Operator& scan, sql::ColumnId column) {
  const std::vector<sql::ColumnId>& columns = scan.as<sql::Scan>()->columns;
  return static_cast<ColumnPosition>(std::ranges::find(columns, column) - columns.begin());
}

}  // namespace

void pass_keys_to_scans(Emitter& e, const sql::Operator& op, std::span<const PassedKey> keys, SiteId id,
                        JoinSite& site) {
  const sql::Join& join = *op.as<sql::Join>();
  const bool builds_left = join.method == Method::HashLeft;
  const sql::Operator& build = *op.inputs[builds_left ? 0 : 1];
  const sql::Operator& probe = *op.inputs[builds_left ? 1 : 0];
  if (!e.probes_early() || (!builds_left && join.kind != Kind::Inner && join.kind != Kind::Semi) ||
      sql::is_volatile(probe))
    return;

  std::vector<std::pair<const sql::Operator*, ScanSite::JoinFilter>> filters;
  for (const PassedKey& key : keys) {
    const auto* column = key.probe->as<sql::ColumnRef>();
    const sql::Operator* scan =
        column != nullptr && is_integral(physical_of(key.probe->type)) ? find_scan(probe, column->id) : nullptr;
    if (scan == nullptr) continue;
    auto filter = std::ranges::find_if(filters, [&](const auto& each) { return each.first == scan; });
    if (filter == filters.end()) {
      filter = filters.emplace(filter, scan, ScanSite::JoinFilter{{}, id, static_cast<uint32_t>(site.filters.size())});
      site.filters.push_back({{}, 0});
    }
    filter->second.columns.push_back(position_in(*scan, column->id));
    JoinSite::Filter& wanted = site.filters[filter->second.filter];
    wanted.keys.push_back(key.number);
    const double most_tuples = most_tuples_to_filter(op, probe, *scan, source_rows(e, build, *key.build));
    wanted.most_tuples = std::max(wanted.most_tuples, static_cast<uint64_t>(std::min(most_tuples, 1e18)));
  }
  for (const auto& entry : filters) {
    e.scan_extensions.emplace(entry.first,
                              [filter = entry.second](ScanSite& scan) { scan.join_filters.push_back(filter); });
  }
}

void pass_top_to_scan(Emitter& e, const sql::Operator& input, const sql::SortKey& key, SiteId sort) {
  const sql::Operator* scan = find_scan(input, key.column);
  if (scan == nullptr || sql::is_volatile(input)) return;
  // No comparison lets a NULL pass.
  if (key.nulls_first && !sql::never_null_columns(*scan).contains(key.column)) return;
  const ScanSite::Top top{position_in(*scan, key.column),
                          key.descending ? Comparison::GreaterEqual : Comparison::LessEqual, sort};
  e.scan_extensions.emplace(scan, [top](ScanSite& site) { site.top = top; });
}

}  // namespace firn::codegen
