#include "engine/monitoring/server_counters.hpp"

namespace firn::engine {

void ServerCounters::count_statement(uint64_t time_us, bool was_planned) {
  size_t bucket = 0;
  while (bucket + 1 < bucket_count && time_us > bucket_bound_us(bucket)) ++bucket;
  auto& figures = figures_.own();
  ++figures.statements[bucket];
  figures.statement_time_us += time_us;
  if (was_planned) ++figures.planned_statements;
}

ServerCounters::Figures<uint64_t> ServerCounters::totals() const {
  Figures<uint64_t> totals;
  for (const auto& stripe : figures_.all()) {
    totals.commits += stripe.commits;
    totals.aborts += stripe.aborts;
    totals.planned_statements += stripe.planned_statements;
    totals.statement_time_us += stripe.statement_time_us;
    for (size_t bucket = 0; bucket < bucket_count; ++bucket) totals.statements[bucket] += stripe.statements[bucket];
  }
  return totals;
}

}  // namespace firn::engine
