// What a run measured, and its two forms: tables for people, and JSON for scripts and for the page in html/.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "tools/chbench/report/histogram.hpp"
#include "tools/chbench/sql_files.hpp"
#include "tools/chbench/workload/run_state.hpp"
#include "tools/chbench/workload/transactions.hpp"

namespace firn::chbench {

struct TransactionResult {
  Histogram latency;  // of every completed transaction, with its retries; an intended rollback is one
  int64_t rollbacks = 0;
  int64_t retries = 0;

  void merge(const TransactionResult& other);
};
using TransactionResults = std::array<TransactionResult, transaction_names.size()>;

struct QuerySample {
  double time_ms;
  int64_t order_lines;  // in the data that the query saw
};
using QueryResults = std::array<std::vector<QuerySample>, query_count>;

struct ThroughputSample {
  double time_s;  // at the end of its interval, from the end of the warm-up
  double per_second;
};

struct Report {
  RunOptions options;
  double duration_s = 0;
  std::vector<ThroughputSample> throughput;
  TransactionResults transactions;
  QueryResults queries;
  int64_t checked_snapshots = 0;
  std::vector<std::string> violations;

  void add(const TransactionResults& more);
  void add(const QueryResults& more);
};

std::string to_table(const Report& report);
std::string to_json(const Report& report, std::string_view server);
std::string to_table(const QueryResults& queries);
std::string to_json(const QueryResults& queries, std::string_view server);

}  // namespace firn::chbench
