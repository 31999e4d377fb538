// What functions can do about locks and other sessions. The engine supplies it through the Environment.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace firn::sql {

// One bigint and a pair of integers with the same bits are different keys.
struct AdvisoryLock {
  int64_t key;
  bool is_pair;
  bool shared;

  auto operator<=>(const AdvisoryLock&) const = default;
};

// Positions in the redo log, as text.
struct LogState {
  bool in_recovery = false;
  std::string appended;
  std::string durable;
  std::optional<std::string> received;  // These three if the server started as a standby.
  std::optional<std::string> replayed;
  int64_t replay_time = 0;
};

class Concurrency {
 public:
  enum class Scope : uint8_t { Session, Transaction };

  // False, only without `wait`: another session holds it.
  virtual bool lock(AdvisoryLock lock, Scope scope, bool wait) = 0;
  // False, with a warning, if the session does not hold it.
  virtual bool unlock(AdvisoryLock lock) = 0;
  virtual void unlock_all() = 0;

  virtual int64_t transaction_id() = 0;
  virtual std::vector<int32_t> blocking_pids(int32_t pid) = 0;
  // Cancels its statement, or ends the session. False, with a warning, if there is none.
  virtual bool interrupt(int32_t pid, bool terminate) = 0;

  // Both are for superusers. A zero matches every role, database or statement.
  virtual void reload_configuration() = 0;
  virtual void reset_statement_statistics(uint32_t role, uint32_t database, int64_t query_id) = 0;

  virtual LogState log_state() = 0;
  // For superusers. Returns at once.
  virtual void promote() = 0;

  virtual void notify(std::string_view channel, std::string_view payload) = 0;
  virtual std::vector<std::string> listening_channels() = 0;

 protected:
  ~Concurrency() = default;
};

}  // namespace firn::sql
