// The rows of one window partition, and which of them are in a row's frame.
#pragma once

#include <array>

#include "codegen/runtime/window.hpp"

namespace firn::codegen {

struct RowRange {
  size_t begin = 0;
  size_t end = 0;
  bool operator==(const RowRange&) const = default;
};

// In order: the rows before the exclusion, the current row if only its ties are excluded, and the rows after.
using FrameRows = std::array<RowRange, 3>;

class WindowPartition {
 public:
  explicit WindowPartition(std::span<const OrderKey> order) : order_(order) {}

  // Makes it the next partition.
  void assign(std::span<Value* const> rows) {
    rows_ = rows;
    groups_.clear();
  }
  size_t size() const { return rows_.size(); }
  Value* row(size_t index) const { return rows_[index]; }
  size_t peer_group(size_t index) const {
    if (groups_.empty()) find_peers();
    return groups_[index];
  }
  RowRange peers(size_t index) const {
    const size_t group = peer_group(index);
    return {group_starts_[group], group_starts_[group + 1]};
  }
  FrameRows frame(const WindowSite::Term& term, size_t index) const;

 private:
  void find_peers() const;
  size_t edge(const WindowSite::Term& term, size_t index, bool is_end) const;

  std::span<Value* const> rows_;
  std::span<const OrderKey> order_;
  // Found when first needed.
  mutable std::vector<size_t> groups_;
  mutable std::vector<size_t> group_starts_;  // Ends with size().
};

}  // namespace firn::codegen
