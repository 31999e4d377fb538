#include "engine/monitoring/metrics.hpp"

#include <algorithm>
#include <fstream>

#include "common/memory/scratch_pool.hpp"
#include "engine/services.hpp"
#include "storage/memory/data_memory.hpp"

namespace firn::engine {
namespace {

class Exposition {
 public:
  // Samples belong to the last metric that was started.
  Exposition& counter(std::string_view name, std::string_view help) { return start(name, "counter", help); }
  Exposition& gauge(std::string_view name, std::string_view help) { return start(name, "gauge", help); }
  Exposition& histogram(std::string_view name, std::string_view help) { return start(name, "histogram", help); }

  // `suffix` follows the name: labels in braces, after the part's name for a histogram.
  template <class Number>
  Exposition& sample(Number value, std::string_view suffix = {}) {
    text_ += fmt::format("firn_{}{} {}\n", name_, suffix, value);
    return *this;
  }
  const std::string& text() const { return text_; }

 private:
  Exposition& start(std::string_view name, std::string_view type, std::string_view help) {
    name_ = name;
    text_ += fmt::format("# HELP firn_{0} {1}\n# TYPE firn_{0} {2}\n", name, help, type);
    return *this;
  }

  std::string_view name_;
  std::string text_;
};

double as_seconds(uint64_t time_us) { return static_cast<double>(time_us) / 1e6; }

// A line of /proc/self/status, such as "RssAnon:".
uint64_t resident_bytes(std::string_view label) {
  std::ifstream status("/proc/self/status");
  uint64_t kilobytes = 0;
  for (std::string word; status >> word && word != label;) {
  }
  status >> kilobytes;
  return kilobytes << 10;
}

void add_work_metrics(Exposition& out, Services& services) {
  const ServerCounters::Figures<uint64_t> totals = services.counters.totals();
  out.counter("commits_total", "Transactions that committed.").sample(totals.commits);
  out.counter("writing_commits_total", "Those of them that wrote.").sample(services.commits.load());
  out.counter("aborts_total", "Transactions that failed or rolled back.").sample(totals.aborts);

  out.histogram("statement_duration_seconds", "Time to run a statement, without the waits for the log and the client.");
  uint64_t statements = 0;
  for (size_t bucket = 0; bucket < ServerCounters::bucket_count; ++bucket) {
    const bool is_last = bucket + 1 == ServerCounters::bucket_count;
    const std::string bound = is_last ? "+Inf" : fmt::format("{}", as_seconds(ServerCounters::bucket_bound_us(bucket)));
    out.sample(statements += totals.statements[bucket], fmt::format("_bucket{{le=\"{}\"}}", bound));
  }
  out.sample(as_seconds(totals.statement_time_us), "_sum").sample(statements, "_count");
  out.counter("plan_cache_misses_total", "Statements for which a plan had to be made.")
      .sample(totals.planned_statements);
  out.counter("reuse_hits_total", "Uses of a kept aggregate or result.").sample(services.reuse.hits());

  const std::vector<Activity::Report> sessions = services.sessions.list();
  const auto is_idle = [](const Activity::Report& session, bool in_transaction) {
    return session.statement_end != 0 && (session.status != TransactionStatus::Idle) == in_transaction;
  };
  out.gauge("sessions", "Open sessions.")
      .sample(std::ranges::count(sessions, 0, &Activity::Report::statement_end), R"({state="active"})")
      .sample(std::ranges::count_if(sessions, [&](auto& one) { return is_idle(one, false); }), R"({state="idle"})")
      .sample(std::ranges::count_if(sessions, [&](auto& one) { return is_idle(one, true); }),
              R"({state="idle_in_transaction"})");
  out.gauge("lock_waits", "Statements that wait for a lock.").sample(services.waits.list().size());
}

void add_memory_metrics(Exposition& out, Services& services) {
  out.gauge("memory_bytes", "Memory by use.")
      .sample(storage::data_memory::used_bytes(), R"({use="data"})")
      .sample(scratch::used_bytes(), R"({use="queries"})")
      .sample(services.maintenance.snapshot_bytes(), R"({use="snapshots"})")
      .sample(services.reuse.used_bytes(), R"({use="reuse"})")
      .sample(resident_bytes("RssFile:"), R"({use="mapped"})");
  out.gauge("memory_limit_bytes", "The value in force of firn.memory_limit.").sample(services.memory_limit_bytes);
  out.gauge("resident_memory_bytes", "All memory of the main process.").sample(resident_bytes("VmRSS:"));
}

void add_snapshot_metrics(Exposition& out, Services& services) {
  const std::vector<SnapshotInfo> snapshots = services.snapshots.list();
  out.gauge("snapshots", "Snapshot processes.")
      .sample(std::ranges::count(snapshots, false, &SnapshotInfo::is_shared), R"({kind="session"})")
      .sample(std::ranges::count(snapshots, true, &SnapshotInfo::is_shared), R"({kind="shared"})");
  std::chrono::duration<double> oldest{};
  for (const SnapshotInfo& snapshot : snapshots)
    oldest = std::max<std::chrono::duration<double>>(oldest, Clock::now() - snapshot.forked_at);
  out.gauge("oldest_snapshot_age_seconds", "Time since the oldest of them was forked.").sample(oldest.count());
}

void add_log_metrics(Exposition& out, Services& services) {
  out.counter("log_durable_bytes_total", "Position up to which the redo log is on disk.")
      .sample(raw(services.store.durable_lsn()));
  out.gauge("log_since_checkpoint_bytes", "Redo log that a restart would replay.")
      .sample(services.store.log_bytes_since_checkpoint());
}

void add_replication_metrics(Exposition& out, Replication& replication) {
  const storage::Replica& replica = replication.replica();
  const Lsn end = replica.durable_lsn();
  std::vector<StandbyStatus> standbys = replication.standbys().list();
  std::erase_if(standbys, [](const StandbyStatus& standby) { return !standby.follows(); });
  Lsn slowest = end;
  for (const StandbyStatus& standby : standbys) slowest = std::min(slowest, standby.progress.replayed);
  out.gauge("standbys", "Standbys that follow this server.").sample(standbys.size());
  out.gauge("replication_lag_bytes", "Log that the slowest of them has not replayed.").sample(raw(end) - raw(slowest));
  out.gauge("replication_lag_seconds", "Age of the oldest commit in that.")
      .sample(as_seconds(replication.times().age_after(slowest)));

  out.gauge("in_recovery", "1 if this server is a standby.").sample(replication.in_recovery() ? 1 : 0);
  if (!replication.in_recovery()) return;
  const std::optional<SourceStatus> source = replication.source();
  const Lsn replayed = replica.replayed_lsn();
  out.gauge("source_connected", "1 if it is connected to its source.").sample(source ? 1 : 0);
  out.gauge("replay_lag_bytes", "Log that it knows of and has not replayed.")
      .sample(raw(std::max({end, replayed, source ? source->end : end})) - raw(replayed));
  out.gauge("replay_lag_seconds", "Age of the oldest commit that it has received and not replayed.")
      .sample(as_seconds(replication.times().age_after(replayed)));
}

}  // namespace

std::string print_metrics(Services& services) {
  Exposition out;
  add_work_metrics(out, services);
  add_memory_metrics(out, services);
  add_snapshot_metrics(out, services);
  add_log_metrics(out, services);
  add_replication_metrics(out, services.replication);
  return out.text();
}

}  // namespace firn::engine
