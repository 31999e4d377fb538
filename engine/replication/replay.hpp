// The thread that applies a standby's log, and in the end makes the server a primary. A reader that is in its way gets
// max_standby_streaming_delay to finish, and then its session is ended.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "engine/session/interrupts.hpp"
#include "storage/replication/applier.hpp"

namespace firn::engine {

class Database;
class Replication;
struct Services;

class Replay {
 public:
  Replay(Services& services, Replication& replication);
  // The thread is outside the fork gate.
  ~Replay();

  // The log has grown, or a promotion has been asked for.
  void wake();

 private:
  void run();
  // False if the server stops first.
  bool catch_up();
  std::optional<storage::Applier::Obstacle> apply_fetched();
  void wait_for(storage::Applier::Obstacle obstacle);
  void end_sessions_of_dropped_databases();
  void become_primary();
  void pause(Clock::duration time);

  Services& services_;
  Replication& replication_;
  storage::Applier applier_;
  std::vector<std::shared_ptr<Database>> dropped_;
  std::optional<Clock::time_point> held_up_since_;  // The first time since it last caught up.
  int32_t last_ended_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  bool has_news_ = true;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace firn::engine
