#pragma once

#include <cstdint>

namespace firn {

// How many rows of a table have been changed since the server started, including changes that were rolled back.
struct ChangeCounts {
  int64_t inserted = 0;
  int64_t updated = 0;
  int64_t deleted = 0;
};

}  // namespace firn
