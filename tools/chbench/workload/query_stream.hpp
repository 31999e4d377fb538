// One analytic session. It cycles through the 22 queries, and keeps its transaction, and with it its snapshot, for as
// long as the run's freshness allows.
#pragma once

#include "tools/chbench/report/report.hpp"
#include "tools/chbench/workload/run_state.hpp"

namespace firn::chbench {

class QueryStream {
 public:
  // Streams are numbered from 0, and each starts with another query.
  QueryStream(const Target& target, const RunOptions& options, RunState& state, int32_t number);

  // Returns once the run is stopping and the current query has ended.
  void run();
  const QueryResults& results() const { return results_; }

 private:
  void run_query(int number);
  void begin();
  bool is_stale() const;

  Connection connection_;
  const RunOptions& options_;
  RunState& state_;
  int first_query_;
  // The state of the run when the open transaction began.
  Clock::time_point began_;
  int64_t transactions_ = 0;
  int64_t order_lines_ = 0;
  QueryResults results_;
};

}  // namespace firn::chbench
