// Counts latencies in buckets that are at most 1.6% wide, in constant space.
#pragma once

#include <array>
#include <cstdint>

#include "tools/chbench/clock.hpp"

namespace firn::chbench {

class Histogram {
 public:
  void add(Clock::duration latency);
  void merge(const Histogram& other);

  int64_t count() const { return count_; }
  // The latency that this share, from 0 to 1, of the samples stays within. 0 without samples.
  double quantile_ms(double share) const;

 private:
  // A bucket is the position of the highest bit of a count of microseconds, and this many bits after it.
  static constexpr int precision_bits = 6;

  std::array<int64_t, 64 << precision_bits> buckets_{};
  int64_t count_ = 0;
};

}  // namespace firn::chbench
