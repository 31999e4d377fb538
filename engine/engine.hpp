// The Engine is one running firn: its data, catalogs and background work. Any thread may call it.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "common/function_ref.hpp"
#include "common/ids.hpp"

namespace firn::engine {

class ForkGate;
class Replication;
class Settings;
struct Services;

// What a client's password is checked against.
struct Credentials {
  std::string verifier;       // Empty if there is no such role, or it has no password that is still valid.
  std::string server_secret;  // Stable, and known to no client. Empty until the superuser has a password.
};

class Engine {
 public:
  // Construct it before any thread exists, since it forks the compiler process. Recovers the data directory. A
  // standby's opens as a standby even without `as_standby`.
  Engine(const std::string& data_directory, const Settings& server_settings, bool as_standby = false);
  // After all sessions are gone. Writes a checkpoint and flushes the log.
  ~Engine();

  // The server runs one thread for each.
  uint16_t partition_count() const;

  // Here, and on the synchronous standbys.
  Lsn durable_lsn() const;
  // Once for each batch of replies, not for each statement.
  void request_flush(Lsn lsn);
  // One listener, called on any thread. Reset it with {} before its target dies.
  void on_durable(std::function<void(Lsn)> listener);

  // Takes over all that needs no restart, and returns the settings as they were. Each session follows before its next
  // transaction. For one thread at a time.
  Settings reconfigure(const Settings& wanted);
  // One listener, called by pg_reload_conf(). Reset it with {} before its target dies.
  void on_reload_request(std::function<void()> listener);
  // In Prometheus's text format.
  std::string metrics();

  Replication& replication();
  void cancel(int32_t backend_pid, int32_t secret);

  Credentials credentials(std::string_view user) const;
  bool has_superuser_password() const { return !credentials({}).server_secret.empty(); }
  // Before there are sessions.
  void set_superuser_password(std::string_view password);
  // For work that takes a library's locks, which a forked child may need.
  void without_fork(FunctionRef<void()> work);

 private:
  friend class Session;
  std::unique_ptr<ForkGate> gate_;
  std::unique_ptr<Services> services_;
};

}  // namespace firn::engine
