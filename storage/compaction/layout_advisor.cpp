#include "storage/compaction/layout_advisor.hpp"

#include <algorithm>

#include "storage/table/layout.hpp"

namespace firn::storage {
namespace {

// Nanoseconds. The misses of one lookup are prefetched together, so each costs only part of a trip to memory.
constexpr double line_miss_cost = 25;
constexpr double appended_group_cost = 1;
constexpr double scanned_byte_cost = 0.06;
constexpr double strided_value_cost = 0.7;
constexpr double line_bytes = 64;

using Group = std::vector<ColumnPosition>;

// The cost of a layout is the sum of its groups'.
class CostModel {
 public:
  CostModel(const Layout& layout, const std::map<AccessPattern, uint64_t>& patterns)
      : layout_(layout), patterns_(patterns) {}

  double cost(const Group& group) const {
    double total = 0;
    for (const auto& [pattern, rows] : patterns_) total += static_cast<double>(rows) * cost_per_row(group, pattern);
    return total;
  }

  double cost_ms(const ColumnGroups& groups) const {
    double total = 0;
    for (const Group& group : groups) total += cost(group);
    return total / 1e6;
  }

 private:
  double cost_per_row(const Group& group, const AccessPattern& pattern) const {
    if (pattern.kind == AccessKind::Insert) return appended_group_cost;
    double row_bytes = 0;
    double first_used = 0;
    double end_of_used = 0;
    double used_columns = 0;
    for (const ColumnPosition column : group) {
      const double width = width_bytes(layout_.columns[column].physical);
      if (std::ranges::binary_search(pattern.columns, column)) {
        if (used_columns++ == 0) first_used = row_bytes;
        end_of_used = row_bytes + width;
      }
      row_bytes += width;
    }
    if (used_columns == 0) return 0;
    if (pattern.kind == AccessKind::Scan)
      return std::min(row_bytes, used_columns * line_bytes) * scanned_byte_cost +
             (group.size() > 1 ? used_columns * strided_value_cost : 0);
    const double lines = std::min(used_columns, 1 + (end_of_used - first_used) / line_bytes);
    return lines * line_miss_cost;
  }

  const Layout& layout_;
  const std::map<AccessPattern, uint64_t>& patterns_;
};

Group joined(Group group, const Group& other) {
  group.insert(group.end(), other.begin(), other.end());
  std::ranges::sort(group);
  return group;
}

// False if no two groups gain from being one. A gain below `least_gain` is not worth what the model leaves out: a
// column that is written keeps its whole group from freezing.
bool join_best_pair(ColumnGroups& groups, const CostModel& model, double least_gain) {
  std::vector<double> costs;
  for (const Group& group : groups) costs.push_back(model.cost(group));
  std::pair<size_t, size_t> best;
  for (size_t left = 0; left < groups.size(); ++left) {
    for (size_t right = left + 1; right < groups.size(); ++right) {
      const double gain = costs[left] + costs[right] - model.cost(joined(groups[left], groups[right]));
      if (gain <= least_gain) continue;
      least_gain = gain;
      best = {left, right};
    }
  }
  if (best.second == 0) return false;
  groups[best.first] = joined(groups[best.first], groups[best.second]);
  groups.erase(groups.begin() + static_cast<ptrdiff_t>(best.second));
  return true;
}

}  // namespace

LayoutAdvice advise_layout(const Layout& layout, const std::map<AccessPattern, uint64_t>& patterns) {
  // The search is cubic in the number of columns.
  constexpr size_t most_searched_columns = 64;
  constexpr double least_gained_share = 0.005;
  const CostModel model(layout, patterns);
  ColumnGroups groups;
  ColumnGroups rows(1);
  for (ColumnPosition column = 0; column < layout.columns.size(); ++column) {
    groups.push_back({column});
    rows[0].push_back(column);
  }
  const double least_gain = model.cost_ms(groups) * 1e6 * least_gained_share;
  while (groups.size() <= most_searched_columns && join_best_pair(groups, model, least_gain)) {
  }
  const ColumnGroups best = std::ranges::min({layout.group_columns, groups, rows}, {},
                                             [&](const ColumnGroups& each) { return model.cost_ms(each); });
  return {best, model.cost_ms(layout.group_columns), model.cost_ms(best)};
}

}  // namespace firn::storage
