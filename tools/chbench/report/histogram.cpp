#include "tools/chbench/report/histogram.hpp"

#include <algorithm>
#include <bit>

namespace firn::chbench {

void Histogram::add(Clock::duration latency) {
  uint64_t us = latency / std::chrono::microseconds(1);
  uint64_t dropped_bits = std::bit_width(us >> (precision_bits + 1));
  ++buckets_[(dropped_bits << precision_bits) + (us >> dropped_bits)];
  ++count_;
}

void Histogram::merge(const Histogram& other) {
  for (size_t i = 0; i < buckets_.size(); ++i) buckets_[i] += other.buckets_[i];
  count_ += other.count_;
}

double Histogram::quantile_ms(double share) const {
  int64_t seen = 0;
  for (uint64_t i = 0; i < buckets_.size(); ++i) {
    seen += buckets_[i];
    if (seen == 0 || static_cast<double>(seen) < share * static_cast<double>(count_)) continue;
    uint64_t dropped_bits = std::max(i >> precision_bits, uint64_t{1}) - 1;
    uint64_t upper_bound_us = (i - (dropped_bits << precision_bits) + 1) << dropped_bits;
    return static_cast<double>(upper_bound_us) / 1e3;
  }
  return 0;
}

}  // namespace firn::chbench
