// What a session's functions can do about locks and other sessions.
#pragma once

#include "common/ids.hpp"
#include "sql/functions/concurrency.hpp"

namespace firn::engine {

struct Services;
struct SessionState;

// Throws in a snapshot process, which has only stale copies of the server's locks and sessions.
Services& live_services(const SessionState& session);
// Whether the current role has that role's privileges.
bool acts_as(const SessionState& session, ObjectId role);
// Throws 42501 unless the session may cancel or end one of that role.
void check_may_interrupt(const SessionState& session, ObjectId role);

class SessionConcurrency final : public sql::Concurrency {
 public:
  explicit SessionConcurrency(SessionState& session) : session_(session) {}

  bool lock(sql::AdvisoryLock lock, Scope scope, bool wait) override;
  bool unlock(sql::AdvisoryLock lock) override;
  void unlock_all() override;
  int64_t transaction_id() override;
  std::vector<int32_t> blocking_pids(int32_t pid) override;
  bool interrupt(int32_t pid, bool terminate) override;
  void reload_configuration() override;
  void reset_statement_statistics(uint32_t role, uint32_t database, int64_t query_id) override;
  sql::LogState log_state() override;
  void promote() override;
  void notify(std::string_view channel, std::string_view payload) override;
  std::vector<std::string> listening_channels() override;

 private:
  SessionState& session_;
};

}  // namespace firn::engine
