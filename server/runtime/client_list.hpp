// The open sessions of the whole server, for max_connections and for shutting down. Any thread may call it. A forked
// child never does.
#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>

#include "engine/engine.hpp"
#include "engine/session/session.hpp"

namespace firn::server {

class ClientList {
 public:
  explicit ClientList(size_t max_sessions) : max_sessions_(max_sessions) {}

  // Throws 53300 if there are too many.
  void add(const engine::Session& session);
  void remove(const engine::Session& session);
  void cancel_all(engine::Engine& engine) const;

  // Connections outlive their sessions while the last replies leave, and move between threads, so they are counted
  // here.
  void connection_opened() { ++connections_; }
  void connection_closed() { --connections_; }
  bool has_connections() const { return connections_ > 0; }

 private:
  size_t max_sessions_;
  mutable std::mutex mutex_;
  std::map<int32_t, int32_t> secrets_;  // By backend pid.
  std::atomic<size_t> connections_ = 0;
};

}  // namespace firn::server
