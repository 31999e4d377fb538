// Listens, and reads each new connection's start-up packet. It runs no statement, so a cancel request gets through
// while every partition's thread is busy. A client that logs in is handed to those threads in turn.
#pragma once

#include <list>
#include <memory>

#include "engine/settings/setting_values.hpp"
#include "server/net/event_loop.hpp"
#include "server/runtime/server_context.hpp"

namespace firn::server {

class Acceptor {
 public:
  // Throws SqlError if an address cannot be had.
  Acceptor(EventLoop& loop, ServerContext& context, const engine::SettingValues& settings);
  ~Acceptor();

 private:
  class Handshake;

  void listen_on_tcp(const std::string& address, uint16_t port);
  void on_accept(int descriptor);

  EventLoop& loop_;
  ServerContext& context_;
  int64_t login_timeout_ms_;
  std::list<Listener> listeners_;
  std::list<Handshake> handshakes_;
  uint64_t logins_ = 0;
};

}  // namespace firn::server
