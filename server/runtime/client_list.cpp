#include "server/runtime/client_list.hpp"

namespace firn::server {

void ClientList::add(const engine::Session& session) {
  const std::lock_guard lock(mutex_);
  if (secrets_.size() >= max_sessions_) {
    throw SqlError(SqlState::TooManyConnections, "too many clients already")
        .hint("Close some connections, or raise max_connections, which is {}.", max_sessions_);
  }
  secrets_.emplace(session.backend_pid(), session.secret());
}

void ClientList::remove(const engine::Session& session) {
  const std::lock_guard lock(mutex_);
  secrets_.erase(session.backend_pid());
}

void ClientList::cancel_all(engine::Engine& engine) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [backend_pid, secret] : secrets_) engine.cancel(backend_pid, secret);
}

}  // namespace firn::server
