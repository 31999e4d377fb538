#include "engine/execution/actuals.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace firn::engine {

std::optional<uint64_t> Actuals::find(const sql::Operator* op, codegen::Counter::Kind kind) const {
  const auto found = std::ranges::find(counters_, codegen::Counter{op, kind});
  return found == counters_.end() ? std::nullopt : std::optional(values_[found - counters_.begin()]);
}

void Actuals::add_to(sql::PlanReport::Node& node, const sql::Operator& op, bool with_storage) const {
  using Kind = codegen::Counter::Kind;
  node.actual_rows = find(&op, Kind::Rows);
  if (!with_storage) return;
  if (const std::optional<uint64_t> chunks = find(&op, Kind::Chunks)) {
    node.details.emplace_back("Blocks Skipped",
                              fmt::format("{} of {}", find(&op, Kind::SkippedChunks).value_or(0), *chunks));
  }
  if (const uint64_t rows = find(&op, Kind::ProbedOutRows).value_or(0); rows > 0) {
    node.details.emplace_back("Rows Removed by Early Probes", std::to_string(rows));
  }
}

void Actuals::add_spills(sql::PlanReport::Node& root) const {
  const uint64_t size_bytes = find(nullptr, codegen::Counter::Kind::SpilledBytes).value_or(0);
  if (size_bytes > 0) root.details.emplace_back("Spilled to Disk", fmt::format("{} kB", size_bytes >> 10));
}

}  // namespace firn::engine
