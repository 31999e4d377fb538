#include "codegen/runtime/window_frame.hpp"

#include <algorithm>

#include "common/error.hpp"

namespace firn::codegen {

using sql::WindowFrame;

void WindowPartition::find_peers() const {
  group_starts_.clear();
  for (size_t i = 0; i < size(); ++i) {
    if (i == 0 || compare_rows(order_, rows_[i - 1], rows_[i]) != 0) group_starts_.push_back(i);
    groups_.push_back(group_starts_.size() - 1);
  }
  group_starts_.push_back(size());
}

size_t WindowPartition::edge(const WindowSite::Term& term, size_t index, bool is_end) const {
  const WindowFrame::Edge edge = (is_end ? term.frame.end : term.frame.start).edge;
  if (edge == WindowFrame::Edge::UnboundedPreceding) return 0;
  if (edge == WindowFrame::Edge::UnboundedFollowing) return size();

  int64_t offset = 0;
  if (edge != WindowFrame::Edge::CurrentRow) {
    const Value& value = rows_[index][is_end ? term.end_value : term.start_value];
    if (term.frame.unit == WindowFrame::Unit::Range) {
      const OrderKey& key = order_.front();
      const auto lies_before = [&](const Value* row) {
        return compare_by_key(key, row[key.column], value) < (is_end ? 1 : 0);
      };
      return std::ranges::partition_point(rows_, lies_before) - rows_.begin();
    }
    const char* side = is_end ? "ending" : "starting";
    if (value.is_null) throw SqlError(SqlState::NullValueNotAllowed, "frame {} offset must not be null", side);
    if (value.datum.low < 0)
      throw SqlError(SqlState::InvalidPrecedingOrFollowingSize, "frame {} offset must not be negative", side);
    offset = std::min(value.datum.low, static_cast<int64_t>(size()));
    if (edge == WindowFrame::Edge::Preceding) offset = -offset;
  }
  const auto moved = [&](size_t from, size_t limit) {
    return static_cast<size_t>(
        std::clamp<int64_t>(static_cast<int64_t>(from) + offset + (is_end ? 1 : 0), 0, static_cast<int64_t>(limit)));
  };
  if (term.frame.unit == WindowFrame::Unit::Rows) return moved(index, size());
  const size_t group = peer_group(index);
  return group_starts_[moved(group, group_starts_.size() - 1)];
}

FrameRows WindowPartition::frame(const WindowSite::Term& term, size_t index) const {
  const size_t begin = edge(term, index, false);
  const size_t end = std::max(begin, edge(term, index, true));
  const WindowFrame::Exclusion exclusion = term.frame.exclusion;
  if (exclusion == WindowFrame::Exclusion::None) return {RowRange{begin, end}};

  const auto within = [&](size_t from, size_t to) {
    return RowRange{std::clamp(from, begin, end), std::clamp(to, begin, end)};
  };
  const RowRange excluded = exclusion == WindowFrame::Exclusion::CurrentRow ? RowRange{index, index + 1} : peers(index);
  return {within(begin, excluded.begin),
          exclusion == WindowFrame::Exclusion::Ties ? within(index, index + 1) : RowRange{}, within(excluded.end, end)};
}

}  // namespace firn::codegen
