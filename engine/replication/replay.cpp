#include "engine/replication/replay.hpp"

#include <pthread.h>
#include <spdlog/spdlog.h>

#include "engine/catalog/temporary_schema.hpp"
#include "engine/services.hpp"

namespace firn::engine {

Replay::Replay(Services& services, Replication& replication)
    : services_(services),
      replication_(replication),
      applier_(services.store,
               [this](const storage::MetadataChanges& changes) {
                 ++services_.commits;
                 if (!changes.empty()) dropped_ = services_.databases.follow(changes);
               }),
      thread_([this] { run(); }) {}

Replay::~Replay() {
  stopping_ = true;
  wake();
  thread_.join();
}

void Replay::wake() {
  {
    const std::lock_guard lock(mutex_);
    has_news_ = true;
  }
  changed_.notify_one();
}

void Replay::pause(Clock::duration time) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, time, [this] { return stopping_.load(); });
}

void Replay::run() {
  pthread_setname_np(pthread_self(), "firn-replay");
  while (!stopping_) {
    try {
      // Once a promotion has been asked for, the log grows no more.
      const bool promotes = replication_.is_promoting();
      if (promotes) services_.store.wait_durable(replication_.replica().appended_lsn());
      if (catch_up() && promotes) return become_primary();
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [this] { return std::exchange(has_news_, false) || stopping_; });
    } catch (...) {
      const Diagnostic failure = diagnose(std::current_exception());
      const std::string place = storage::lsn_text(replication_.replica().replayed_lsn());
      if (failure.state == SqlState::DataCorrupted) {
        spdlog::critical("stopping, because the log cannot be replayed at {}: {}", place, failure.message);
        spdlog::default_logger()->flush();
        std::_Exit(EXIT_FAILURE);
      }
      spdlog::error("replay waits at {}: {}. {}", place, failure.message, failure.detail);
      pause(std::chrono::seconds(1));
    }
  }
}

bool Replay::catch_up() {
  while (!stopping_ && applier_.fetch()) {
    const std::optional<storage::Applier::Obstacle> obstacle = apply_fetched();
    replication_.note_replayed();
    end_sessions_of_dropped_databases();
    if (obstacle) wait_for(*obstacle);
  }
  held_up_since_.reset();
  return !stopping_;
}

std::optional<storage::Applier::Obstacle> Replay::apply_fetched() {
  const ForkGate::Inside inside(services_.gate);
  while (applier_.has_fetched() && dropped_.empty() && !stopping_) {
    if (const auto obstacle = applier_.apply_next()) return obstacle;
    services_.gate.yield();
  }
  return std::nullopt;
}

void Replay::wait_for(storage::Applier::Obstacle obstacle) {
  if (!held_up_since_) held_up_since_ = Clock::now();
  const std::chrono::milliseconds patience(replication_.options().max_replay_delay_ms);
  const bool is_overdue = patience.count() >= 0 && Clock::now() - *held_up_since_ >= patience;
  if (obstacle.owner != 0 && (is_overdue || replication_.is_promoting())) {
    if (std::exchange(last_ended_, obstacle.owner) != obstacle.owner)
      spdlog::warn("ending session {}, which holds up the replay of the log", obstacle.owner);
    services_.sessions.interrupt(obstacle.owner, true);
  }
  pause(std::chrono::milliseconds(2));
}

// A session that is just being opened is counted before it is listed.
void Replay::end_sessions_of_dropped_databases() {
  for (const std::shared_ptr<Database>& database : dropped_) {
    while (database->sessions > 0 && !stopping_) {
      for (const Activity::Report& session : services_.sessions.list()) {
        if (session.database == database->id()) services_.sessions.interrupt(session.pid, true);
      }
      pause(std::chrono::milliseconds(2));
    }
  }
  const ForkGate::Inside inside(services_.gate);
  dropped_.clear();
}

// The temporary tables of the old primary's sessions have to go before a new session can take their schema's name.
void Replay::become_primary() {
  const ForkGate::Inside inside(services_.gate);
  storage::Replica& replica = replication_.replica();
  if (replica.is_standby()) replica.branch();
  for (const std::shared_ptr<Database>& database : services_.databases.list()) {
    for (const std::string& schema : temporary_schemas(database->catalog()->catalog)) {
      if (drop_temporary_schema(services_.store, *database, schema)) continue;
      ++database->sessions;
      services_.maintenance.drop_after_session(database, schema);
    }
  }
  replication_.note_promoted();
  spdlog::info("promoted at {}: this server is the primary of timeline {}", storage::lsn_text(replica.replayed_lsn()),
               replica.lineage().history.branches.size());
}

}  // namespace firn::engine
