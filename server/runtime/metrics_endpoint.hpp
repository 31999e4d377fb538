// Answers GET /metrics over plain HTTP, one request for each connection, on the acceptor's loop.
#pragma once

#include <list>

#include "engine/engine.hpp"
#include "server/net/event_loop.hpp"

namespace firn::server {

class MetricsEndpoint {
 public:
  // Throws SqlError if the address cannot be had.
  MetricsEndpoint(EventLoop& loop, engine::Engine& engine, const std::string& address, uint16_t port);
  ~MetricsEndpoint();

 private:
  class Exchange;

  void on_accept(Transport transport);
  std::string respond(std::string_view request) const;

  EventLoop& loop_;
  engine::Engine& engine_;
  std::list<Exchange> exchanges_;  // Oldest first.
  Listener listener_;
};

}  // namespace firn::server
