#include "tools/chbench/workload/query_stream.hpp"

#include <fmt/core.h>

namespace firn::chbench {

QueryStream::QueryStream(const Target& target, const RunOptions& options, RunState& state, int32_t number)
    : connection_(target),
      options_(options),
      state_(state),
      first_query_(number * std::max(query_count / options.query_streams, 1) % query_count + 1) {}

void QueryStream::run() {
  begin();
  for (int number = first_query_; !state_.stopping;) {
    try {
      run_query(number);
      number = number % query_count + 1;
      if (!is_stale()) continue;
      connection_.execute("COMMIT");
    } catch (const ServerError& error) {
      if (!is_conflict(error.sqlstate())) throw ServerError(fmt::format("query {}: {}", number, error.what()));
      connection_.execute("ROLLBACK");
    }
    begin();
  }
  connection_.execute("ROLLBACK");
}

void QueryStream::run_query(int number) {
  Clock::time_point start = Clock::now();
  connection_.execute(query_text(number));
  Clock::time_point end = Clock::now();
  ++state_.queries;
  if (end >= state_.measure_from) results_[number - 1].push_back({to_milliseconds(end - start), order_lines_});
}

void QueryStream::begin() {
  connection_.execute(fmt::format("BEGIN ISOLATION LEVEL {} READ ONLY", options_.isolation));
  began_ = Clock::now();
  transactions_ = state_.transactions;
  order_lines_ = state_.order_lines;
}

bool QueryStream::is_stale() const {
  // At this level every query sees the newest data anyway.
  if (options_.isolation == "read committed") return true;
  if (options_.freshness_transactions > 0)
    return state_.transactions - transactions_ >= options_.freshness_transactions;
  return to_seconds(Clock::now() - began_) >= options_.freshness_s;
}

}  // namespace firn::chbench
