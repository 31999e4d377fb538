// What storage tells the optimizer about a table. Immutable once handed out.
#pragma once

#include <vector>

#include "common/types/row_buffer.hpp"

namespace firn {

struct TableStatistics {
  double rows = 0;
  std::vector<double> distinct_values;  // By column position, without NULL.
  RowBuffer sample;                     // About a thousand uniformly drawn rows, or all of a smaller table.
};

}  // namespace firn
