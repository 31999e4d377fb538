// What a session's functions can do about locks and other sessions.
#pragma once

#include "sql/functions/concurrency.hpp"

namespace firn::engine {

struct Services;
struct SessionState;

class SessionConcurrency final : public sql::Concurrency {
 public:
  explicit SessionConcurrency(SessionState& session) : session_(session) {}

  bool lock(sql::AdvisoryLock lock, Scope scope, bool wait) override;
  bool unlock(sql::AdvisoryLock lock) override;
  void unlock_all() override;
  int64_t transaction_id() override;
  std::vector<int32_t> blocking_pids(int32_t pid) override;
  void notify(std::string_view channel, std::string_view payload) override;
  std::vector<std::string> listening_channels() override;

 private:
  // Throws in a snapshot process, which has only stale copies.
  Services& server() const;

  SessionState& session_;
};

}  // namespace firn::engine
