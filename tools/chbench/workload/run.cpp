#include "tools/chbench/workload/run.hpp"

#include <csignal>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include <fmt/core.h>

#include "tools/chbench/check/conditions.hpp"
#include "tools/chbench/data/load.hpp"
#include "tools/chbench/workload/query_stream.hpp"
#include "tools/chbench/workload/transaction_driver.hpp"

namespace firn::chbench {
namespace {

using namespace std::chrono_literals;

std::atomic<bool> interrupted = false;

// A second signal ends the program at once.
void on_signal(int number) {
  interrupted = true;
  std::signal(number, SIG_DFL);
}

class Run {
 public:
  Run(const Target& target, Connection& control, const RunOptions& options, const Scale& scale)
      : control_(control), options_(options), report_{.options = options} {
    state_.order_lines = control.execute("SELECT count(*) FROM order_line").integer();
    if (!options.ledger_path.empty()) {
      ledger_ = Ledger::read_server(control, scale.warehouses);
      ledger_->write_file(options.ledger_path);
    }
    for (int32_t i = 0; i < options.transaction_streams; ++i) {
      if (i < options.threads) drivers_.emplace_back(options, scale, state_);
      drivers_[i % options.threads].add_stream(target, i);
    }
    for (int32_t i = 0; i < options.query_streams; ++i) query_streams_.emplace_back(target, options, state_, i);
  }

  Report execute() {
    state_.measure_from = Clock::now() + from_seconds(options_.warmup_s);
    for (TransactionDriver& driver : drivers_) start([&driver] { driver.run(); });
    for (QueryStream& stream : query_streams_) start([&stream] { stream.run(); });
    if (options_.check_snapshots) start([this] { check_until_stopped(); });
    watch();
    state_.stopping = true;
    report_.duration_s = std::max(to_seconds(Clock::now() - state_.measure_from), 0.0);
    for (std::thread& thread : threads_) thread.join();

    collect();
    if (failure_) std::rethrow_exception(failure_);
    if (options_.check_at_end && report_.violations.empty()) check();
    return report_;
  }

 private:
  void start(std::function<void()> work) {
    threads_.emplace_back([this, work = std::move(work)] {
      try {
        work();
      } catch (...) {
        std::call_once(failed_, [&] { failure_ = std::current_exception(); });
        state_.stopping = true;
      }
    });
  }

  void check() {
    report_.violations = violated_conditions(control_);
    ++report_.checked_snapshots;
  }

  void check_until_stopped() {
    while (!state_.stopping && report_.violations.empty()) check();
    state_.stopping = true;
  }

  // Waits for the end of the run, with a line of progress each second.
  void watch() {
    const Clock::time_point start = Clock::now(), end = state_.measure_from + from_seconds(options_.duration_s);
    Clock::time_point last_line = start;
    int64_t last_transactions = 0;
    for (Clock::time_point now = start; now < end && !state_.stopping && !interrupted; now = Clock::now()) {
      if (!options_.quiet && now - last_line >= 1s) {
        int64_t transactions = state_.transactions;
        fmt::print(stderr, "{:>4.0f} s {:>9.0f} transactions/s {:>7} queries{}\n", to_seconds(now - start),
                   static_cast<double>(transactions - last_transactions) / to_seconds(now - last_line),
                   state_.queries.load(), last_line < state_.measure_from ? "  (warm-up)" : "");
        last_line = now;
        last_transactions = transactions;
      }
      std::this_thread::sleep_until(std::min(end, now + 50ms));
      if (options_.transaction_streams > 0) sample_throughput(end);
    }
  }

  // About a hundred samples, unless they would be so short that they showed the batches of replies.
  void sample_throughput(Clock::time_point end) {
    const Clock::time_point now = Clock::now();
    const int64_t transactions = state_.transactions;
    if (now > state_.measure_from && sampled_at_ != Clock::time_point()) {
      const double interval_s = to_seconds(now - sampled_at_), wanted_s = std::max(options_.duration_s / 100, 0.5);
      if (interval_s < (now < end ? wanted_s : wanted_s / 2)) return;
      report_.throughput.push_back({to_seconds(std::min(now, end) - state_.measure_from),
                                    static_cast<double>(transactions - sampled_transactions_) / interval_s});
    }
    sampled_at_ = now;
    sampled_transactions_ = transactions;
  }

  void collect() {
    for (const TransactionDriver& driver : drivers_) {
      report_.add(driver.results());
      if (ledger_) ledger_->merge(driver.acknowledged());
    }
    for (const QueryStream& stream : query_streams_) report_.add(stream.results());
    if (ledger_) ledger_->write_file(options_.ledger_path);
  }

  Connection& control_;
  const RunOptions& options_;
  RunState state_;
  Report report_;
  Clock::time_point sampled_at_;
  int64_t sampled_transactions_ = 0;
  std::optional<Ledger> ledger_;
  std::deque<TransactionDriver> drivers_;
  std::deque<QueryStream> query_streams_;
  std::vector<std::thread> threads_;
  std::once_flag failed_;
  std::exception_ptr failure_;
};

}  // namespace

Report run_workload(const Target& target, RunOptions options) {
  Connection control(target);
  Scale scale = loaded_scale(control);
  if (options.warehouses > scale.warehouses) {
    throw std::runtime_error(fmt::format("the server holds only {} warehouses", scale.warehouses));
  }
  if (options.warehouses == 0) options.warehouses = scale.warehouses;
  if (options.transaction_streams < 0) options.transaction_streams = options.warehouses;
  scale.warehouses = options.warehouses;

  Run run(target, control, options, scale);
  std::signal(SIGINT, on_signal);
  std::signal(SIGTERM, on_signal);
  return run.execute();
}

}  // namespace firn::chbench
