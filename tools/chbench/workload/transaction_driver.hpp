// Drives several transaction streams from one thread. A stream is a connection with a home warehouse that keeps
// `depth` calls in flight, each a transaction of its own. A batch of replies costs one poll, one read and one write.
#pragma once

#include <deque>
#include <vector>

#include "tools/chbench/check/ledger.hpp"
#include "tools/chbench/client/pipeline.hpp"
#include "tools/chbench/report/report.hpp"
#include "tools/chbench/workload/run_state.hpp"
#include "tools/chbench/workload/transactions.hpp"

namespace firn::chbench {

class TransactionDriver {
 public:
  TransactionDriver(const RunOptions& options, const Scale& scale, RunState& state);

  // Opens the stream with this number, counted from 0 over all drivers.
  void add_stream(const Target& target, int32_t number);
  // Returns once the run is stopping and every call has been answered.
  void run();

  // These stay valid if run() throws.
  const TransactionResults& results() const { return results_; }
  const Ledger& acknowledged() const { return acknowledged_; }

 private:
  struct Call {
    Random inputs;
    Transaction transaction;
    Clock::time_point first_sent;
  };

  struct Stream {
    Pipeline pipeline;
    Terminal terminal;
    Random random;
    std::deque<Call> in_flight;
    Clock::time_point next_due;  // under a rate cap
  };

  void read_clocks();
  bool has_room(const Stream& stream) const;
  void fill(Stream& stream);
  void send(Stream& stream, Random inputs, Clock::time_point first_sent);
  void wait();
  void take_replies(Stream& stream);
  void enter_commit(const Terminal& terminal, const Transaction& transaction, const Reply& reply);

  const RunOptions& options_;
  Scale scale_;
  RunState& state_;
  Clock::duration call_interval_{};  // in one stream; zero without a rate cap
  std::vector<Stream> streams_;
  std::vector<pollfd> polls_;
  Clock::time_point now_;
  int64_t unix_time_us_ = 0;
  TransactionResults results_;
  Ledger acknowledged_;
};

}  // namespace firn::chbench
