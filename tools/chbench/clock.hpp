// The clock of all measurements.
#pragma once

#include <chrono>

namespace firn::chbench {

using Clock = std::chrono::steady_clock;

inline double to_seconds(Clock::duration duration) { return std::chrono::duration<double>(duration).count(); }
inline double to_milliseconds(Clock::duration duration) { return to_seconds(duration) * 1e3; }
inline Clock::duration from_seconds(double seconds) {
  return std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

}  // namespace firn::chbench
