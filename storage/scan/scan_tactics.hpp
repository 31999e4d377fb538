// A scan's choices that only running it can make well: in which order to apply its filters, which kernel to use, and
// whether a join's filter is worth applying at all. Each cursor times the alternatives as it goes, and tries them again
// from time to time, since the data may change along the table.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace firn::storage {

class ScanTactics {
 public:
  enum class Way : uint8_t { Gather, OneByOne, Skip };

  // The filters start in the order of their numbers. Only optional ones have a choice of Way.
  void reset();
  void add_filter(bool is_optional);

  // The time from one call to the next is the vector's cost, including all that its consumer does with it.
  void start_vector() {
    if (filters_.empty()) return;
    if (trial_ != nullptr || ++vectors_ % vectors_per_sample == 0) plan_vector();
  }
  // The consumer is about to do something else, which must not count.
  void interrupt() { started_at_ = 0; }

  std::span<const uint32_t> order() const { return order_; }
  // A sampled vector meets all filters, so that one that is being skipped can show that it has become useful.
  Way way(uint32_t filter) const {
    return filters_[filter].way == Way::Skip && is_sampling() ? Way::Gather : filters_[filter].way;
  }
  // Whether to report() on this vector's filters.
  bool is_sampling() const { return vectors_ % vectors_per_sample == 0 && trial_ == nullptr; }
  void report(uint32_t filter, uint64_t ticks, uint32_t rows_before, uint32_t rows_after);
  static uint64_t now();

 private:
  static constexpr uint32_t vectors_per_sample = 16;
  static constexpr uint32_t rounds_per_trial = 7;

  struct Filter {
    double rank() const;
    // Between these two, only a trial can tell whether it pays.
    bool rejects_most() const { return rows_after < 0.5 * rows_before; }
    bool rejects_few() const { return rows_after > 0.9 * rows_before; }

    bool is_optional;
    Way way = Way::Gather;
    // Decaying sums over the sampled vectors.
    double ticks = 0;
    double rows_before = 0;
    double rows_after = 0;
    uint32_t next_trial = vectors_per_sample;
  };

  void plan_vector();
  void start_trial();
  void continue_trial();

  std::vector<Filter> filters_;
  std::vector<uint32_t> order_;
  uint32_t vectors_ = 0;  // Not counting those of trials.

  // The ways of one filter take turns, so that all meet about the same data.
  Filter* trial_ = nullptr;
  uint32_t trial_ways_ = 0;
  uint32_t trial_step_ = 0;
  uint64_t started_at_ = 0;
  std::array<std::array<uint64_t, rounds_per_trial>, 3> costs_{};
};

}  // namespace firn::storage
