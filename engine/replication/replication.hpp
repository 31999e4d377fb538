// The engine's side of standbys and backups, for a primary and for a standby, which may have standbys of its own. It
// knows no socket: the server moves the bytes. Any thread may call; a forked child only in_recovery(), replay_time()
// and the positions of replica().
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "engine/replication/log_times.hpp"
#include "engine/replication/standbys.hpp"
#include "storage/replication/replica.hpp"

namespace firn::engine {

class Replay;
struct Services;
struct SettingValues;

// A standby's connection to its source: the row of pg_stat_wal_receiver. Times are timestamptz values.
struct SourceStatus {
  std::string host;
  int32_t port = 0;
  Lsn start{};
  Lsn end{};  // Of the source's durable log, when it was last heard from.
  int64_t heard_at = 0;
};

class Replication {
 public:
  // A timeout of 0 is none.
  struct Options {
    int64_t sender_timeout_ms = 0;
    int64_t receiver_timeout_ms = 0;
    int64_t max_replay_delay_ms = 0;  // Negative: for ever.
    bool gives_feedback = false;
  };

  // While one exists, `wake` is called whenever the log or its replay has moved on, or a promotion begins or ends.
  class Watch {
   public:
    Watch(Replication& replication, std::function<void()> wake);
    Watch(const Watch&) = delete;
    ~Watch();

   private:
    Replication& replication_;
    const std::function<void()> wake_;
  };

  explicit Replication(Services& services);
  // The thread is outside the fork gate.
  ~Replication();

  // May be called again when the settings have changed.
  void configure(const SettingValues& settings);
  Options options() const;
  storage::Replica& replica() { return replica_; }
  Standbys& standbys() { return standbys_; }
  const LogTimes& times() const { return times_; }
  // Whether sessions are read-only.
  bool in_recovery() const { return in_recovery_.load(std::memory_order_acquire); }

  // How far the log is durable here and on the synchronous standbys, and the one listener to that.
  Lsn safe_lsn() const;
  void on_safe(std::function<void(Lsn)> listener);

  // Returns the role's id. Throws unless it may log in, and is a superuser or has REPLICATION.
  ObjectId authorize(std::string_view user) const;
  // Forks, and passes on the parts of a base copy (storage/archive/base_copy.hpp). The thread is outside the gate.
  void copy(std::span<const uint64_t> held_blocks, FunctionRef<void(std::string_view)> emit,
            FunctionRef<void()> while_waiting);
  // When all sessions are gone: ends what else writes to the log, and gives the standbys a moment to take the rest.
  void hand_over();

  // On a standby. The first two return false, and do nothing, once a promotion has been asked for.
  bool follow(const storage::History& history);
  bool receive(Lsn start, std::string_view records, int64_t flushed_at);
  // For one thread, which sends it to the source.
  StandbyProgress progress();
  void set_source(std::optional<SourceStatus> source);
  std::optional<SourceStatus> source() const;
  // When the primary made the last replayed commit durable; zero if there has been none since the start.
  int64_t replay_time() const { return replay_time_; }
  // Returns at once. It is done when in_recovery() turns false.
  void promote();
  bool is_promoting() const { return is_promoting_; }

 private:
  friend class Replay;

  void on_flush(Lsn end);
  void announce_safe();
  void wake_watches();
  void note_replayed();
  void note_promoted();

  Services& services_;
  storage::Replica replica_;
  const Lsn opened_at_;
  LogTimes times_;
  Standbys standbys_;
  std::atomic<bool> in_recovery_;
  std::atomic<int64_t> replay_time_ = 0;

  mutable std::mutex mutex_;  // Nothing else is locked under it, except by the listener and the watches.
  Options options_;
  std::function<void(Lsn)> listener_;
  std::vector<const std::function<void()>*> watches_;
  std::optional<SourceStatus> source_;

  std::mutex receiving_;
  std::atomic<bool> is_promoting_ = false;
  std::unique_ptr<Replay> replay_;  // Null if the server started as a primary.
};

}  // namespace firn::engine
