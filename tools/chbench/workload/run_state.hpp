// The parameters of a run, and what its threads share.
#pragma once

#include <atomic>
#include <string>

#include "tools/chbench/client/connection.hpp"
#include "tools/chbench/clock.hpp"

namespace firn::chbench {

struct RunOptions {
  int32_t warehouses = 0;            // 0: all that are loaded
  int32_t transaction_streams = -1;  // negative: one for each warehouse
  int32_t query_streams = 1;
  int32_t depth = 32;
  int32_t threads = 1;
  double rate = 0;  // transactions a second; 0: no cap
  double warmup_s = 2;
  double duration_s = 20;
  std::string isolation = "repeatable read";
  std::string transaction_isolation = "read committed";
  double freshness_s = 1;
  int64_t freshness_transactions = 0;  // 0: no bound
  bool check_snapshots = false;
  bool check_at_end = true;
  bool quiet = false;
  uint64_t seed = 1;
  std::string ledger_path;
};

struct RunState {
  // Work that ends before this is warm-up. Set before the threads start.
  Clock::time_point measure_from;
  std::atomic<bool> stopping = false;
  std::atomic<int64_t> transactions = 0;
  std::atomic<int64_t> queries = 0;
  // The size of order_line, as far as acknowledged.
  std::atomic<int64_t> order_lines = 0;
};

}  // namespace firn::chbench
