// Proposes the column groups under which a table's recorded workload would have cost the least. A lookup pays for each
// cache line that it touches, so it wants its columns together; a scan pays for every byte of the groups that it reads,
// and loses SIMD on a column that is not alone. Only hot rows are grouped: a frozen block is always by column.
#pragma once

#include <map>
#include <vector>

#include "storage/table/workload.hpp"

namespace firn::storage {

struct Layout;

using ColumnGroups = std::vector<std::vector<ColumnPosition>>;

struct LayoutAdvice {
  ColumnGroups groups;
  // Estimated, for the whole of the recorded workload.
  double current_ms;
  double advised_ms;
};

LayoutAdvice advise_layout(const Layout& layout, const std::map<AccessPattern, uint64_t>& patterns);

}  // namespace firn::storage
