#pragma once

#include <cstdint>

namespace firn::sql {

// Where FETCH or MOVE goes. NEXT is Forward 1, LAST is Absolute -1, and so on.
struct CursorMove {
  enum class Direction : uint8_t { Forward, Backward, Absolute, Relative };
  static constexpr int64_t all = INT64_MAX;

  Direction direction = Direction::Forward;
  int64_t count = 1;
};

enum class Scrolling : uint8_t { Unspecified, Scroll, NoScroll };

}  // namespace firn::sql
