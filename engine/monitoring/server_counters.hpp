// Counts of the whole server's work since it started. Any thread may call.
#pragma once

#include "engine/monitoring/striped.hpp"

namespace firn::engine {

class ServerCounters {
 public:
  // Bucket n of the histogram holds the times up to 16 × 4^n µs. The last, from 67 s on, has no bound.
  static constexpr size_t bucket_count = 13;
  static constexpr uint64_t bucket_bound_us(size_t bucket) { return uint64_t{16} << 2 * bucket; }

  template <class Count>
  struct Figures {
    Count commits{};
    Count aborts{};
    Count planned_statements{};  // Those for which no plan was at hand.
    Count statement_time_us{};
    std::array<Count, bucket_count> statements{};
  };

  void count_transaction(bool committed) { ++(committed ? figures_.own().commits : figures_.own().aborts); }
  void count_statement(uint64_t time_us, bool was_planned);
  Figures<uint64_t> totals() const;

 private:
  Striped<Figures<std::atomic<uint64_t>>> figures_;
};

}  // namespace firn::engine
