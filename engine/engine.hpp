// The Engine is one running firn: its data, catalogs and background work. Any thread may call it.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "common/ids.hpp"

namespace firn::engine {

class ForkGate;
class Settings;
struct Services;

class Engine {
 public:
  // Construct it before any thread exists, since it forks the compiler process. Recovers the data directory.
  Engine(const std::string& data_directory, const Settings& server_settings);
  // After all sessions are gone. Writes a checkpoint and flushes the log.
  ~Engine();

  // The server runs one thread for each.
  uint16_t partition_count() const;

  Lsn durable_lsn() const;
  // Once for each batch of replies, not for each statement.
  void request_flush(Lsn lsn);
  // One listener, called on the log writer's thread. Reset it with {} before its target dies.
  void on_durable(std::function<void(Lsn)> listener);

  void cancel(int32_t backend_pid, int32_t secret);

 private:
  friend class Session;
  std::unique_ptr<ForkGate> gate_;
  std::unique_ptr<Services> services_;
};

}  // namespace firn::engine
