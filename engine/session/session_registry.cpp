#include "engine/session/session_registry.hpp"

#include <sys/random.h>

#include "engine/session/session.hpp"

namespace firn::engine {

SessionRegistry::Key SessionRegistry::add(Session& session, Activity& activity) {
  int32_t secret = 0;
  if (getrandom(&secret, sizeof secret, 0) != sizeof secret)
    throw SqlError(SqlState::InternalError, "could not generate a cancel key");
  const std::lock_guard lock(mutex_);
  do {
    last_pid_ = last_pid_ % INT32_MAX + 1;
  } while (!sessions_.try_emplace(last_pid_, Entry{&session, &activity, secret}).second);
  return {last_pid_, secret};
}

void SessionRegistry::remove(int32_t pid) {
  const std::lock_guard lock(mutex_);
  sessions_.erase(pid);
}

void SessionRegistry::cancel(int32_t pid, int32_t secret) {
  const std::lock_guard lock(mutex_);
  const auto found = sessions_.find(pid);
  if (found != sessions_.end() && found->second.secret == secret) found->second.session->interrupt();
}

bool SessionRegistry::interrupt(int32_t pid, bool terminate) {
  const std::lock_guard lock(mutex_);
  const auto found = sessions_.find(pid);
  if (found == sessions_.end()) return false;
  if (terminate) found->second.activity->terminate();
  found->second.session->interrupt();
  return true;
}

std::vector<Activity::Report> SessionRegistry::list() {
  const std::lock_guard lock(mutex_);
  std::vector<Activity::Report> reports;
  reports.reserve(sessions_.size());
  for (const auto& [pid, entry] : sessions_) {
    reports.push_back(entry.activity->report());
    reports.back().pid = pid;
  }
  return reports;
}

}  // namespace firn::engine
