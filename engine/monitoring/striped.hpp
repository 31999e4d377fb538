// Several copies of a set of counters, so that threads that count at the same time write to different cache lines.
// Threads may still share a copy, so the counters have to be atomic. Readers add up all copies.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace firn::engine {

inline constexpr uint32_t stripe_count = 16;

inline uint32_t stripe_of_thread() {
  static std::atomic<uint32_t> threads = 0;
  thread_local const uint32_t stripe = threads++ % stripe_count;
  return stripe;
}

template <class Counters>
class Striped {
 public:
  struct alignas(64) Stripe : Counters {};

  Counters& own() { return stripes_[stripe_of_thread()]; }
  std::array<Stripe, stripe_count>& all() { return stripes_; }
  const std::array<Stripe, stripe_count>& all() const { return stripes_; }

 private:
  std::array<Stripe, stripe_count> stripes_;
};

}  // namespace firn::engine
