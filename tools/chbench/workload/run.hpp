// A whole run of the mixed workload against a loaded server.
#pragma once

#include "tools/chbench/report/report.hpp"
#include "tools/chbench/workload/run_state.hpp"

namespace firn::chbench {

// Shows progress on standard error. SIGINT and SIGTERM end the run early. If a stream fails, the others stop, the
// ledger is written, and the first failure is thrown.
Report run_workload(const Target& target, RunOptions options);

}  // namespace firn::chbench
