#include "storage/scan/scan_tactics.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace firn::storage {
namespace {

constexpr uint32_t vectors_between_trials = 512;

}  // namespace

uint64_t ScanTactics::now() { return __builtin_readcyclecounter(); }

void ScanTactics::reset() {
  filters_.clear();
  order_.clear();
  vectors_ = vectors_per_sample - 4;  // A short scan then reads no clock, and a long one soon does.
  trial_ = nullptr;
}

void ScanTactics::add_filter(bool is_optional) {
  order_.push_back(static_cast<uint32_t>(filters_.size()));
  filters_.push_back({is_optional});
}

// The cost of each row that it rejects. A filter that has never been reached goes first, to be measured.
double ScanTactics::Filter::rank() const { return ticks / (rows_before - rows_after + 1); }

void ScanTactics::report(uint32_t number, uint64_t ticks, uint32_t rows_before, uint32_t rows_after) {
  constexpr double memory = 0.75;
  Filter& filter = filters_[number];
  filter.ticks = filter.ticks * memory + static_cast<double>(ticks);
  filter.rows_before = filter.rows_before * memory + rows_before;
  filter.rows_after = filter.rows_after * memory + rows_after;
  if (!filter.is_optional) return;
  if (filter.rejects_few()) filter.way = Way::Skip;
  if (filter.rejects_most() && filter.way == Way::Skip) filter.way = Way::Gather;
}

void ScanTactics::plan_vector() {
  if (trial_ != nullptr) return continue_trial();
  std::ranges::sort(order_, {}, [this](uint32_t filter) { return std::pair(filters_[filter].rank(), filter); });
  start_trial();
}

void ScanTactics::start_trial() {
  const auto due = std::ranges::find_if(filters_, [this](const Filter& filter) {
    return filter.is_optional && filter.rows_before > 0 && !filter.rejects_few() && vectors_ >= filter.next_trial;
  });
  if (due == filters_.end()) return;
  trial_ = &*due;
  trial_->next_trial = vectors_ + vectors_between_trials;
  // To do without a filter that rejects most rows would be dear even for a trial.
  trial_ways_ = due->rejects_most() ? 2 : 3;
  trial_step_ = 0;
  trial_->way = Way::Gather;
  started_at_ = now();
}

void ScanTactics::continue_trial() {
  const uint64_t time = now();
  if (const uint64_t start = std::exchange(started_at_, time); start != 0) {
    costs_[trial_step_ % trial_ways_][trial_step_ / trial_ways_] = time - start;
    ++trial_step_;
  }
  trial_->way = static_cast<Way>(trial_step_ % trial_ways_);
  if (trial_step_ < trial_ways_ * rounds_per_trial) return;

  // The sum without the dearest vector, which may have met a page fault or lost its core.
  const auto total = [](std::array<uint64_t, rounds_per_trial> costs) {
    std::ranges::sort(costs);
    return std::accumulate(costs.begin(), costs.end() - 1, uint64_t{0});
  };
  trial_->way = static_cast<Way>(std::ranges::min_element(costs_.begin(), costs_.begin() + trial_ways_, {}, total) -
                                 costs_.begin());
  trial_ = nullptr;
}

}  // namespace firn::storage
