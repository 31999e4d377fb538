// A standby's connection to its source, which may be a standby itself. One thread takes the log and reports how far
// the engine has come, and connects again after any failure, until the server is promoted or stops.
#pragma once

#include <future>
#include <optional>
#include <thread>

#include "engine/engine.hpp"
#include "server/replication/alarm.hpp"

namespace firn::server {

class SourceLink;

// Before the engine opens the directory: installs a base copy that has come in, and with `source` fetches the first one
// for an empty directory. Waits while the source cannot be reached, and throws Stopped on SIGTERM or SIGINT.
void prepare_data_directory(const std::string& directory, const std::optional<std::string>& source, int64_t timeout_ms);

class Follower {
 public:
  // A directory that was not a standby's becomes one only when the source has admitted it. Until then this waits, and
  // it throws the source's refusal, or Stopped.
  Follower(engine::Engine& engine, std::string conninfo, std::string data_directory);
  ~Follower();

  // If the source's log has moved on, the thread fetches a new base copy and ends. The server then has to start again.
  bool has_new_copy() const { return has_new_copy_; }

 private:
  void run();
  // These return when there is nothing more to follow.
  void follow();
  void stream(SourceLink& link);

  engine::Engine& engine_;
  engine::Replication& replication_;
  const std::string conninfo_;
  const std::string data_directory_;
  Alarm alarm_;
  std::string last_failure_;
  std::optional<std::promise<void>> admission_;  // Until it has been kept.
  std::atomic<bool> has_new_copy_ = false;
  std::jthread thread_;
};

}  // namespace firn::server
