// Listens, and sees each new connection through its Admission. It runs no statement, so a cancel request gets through
// while every partition's thread is busy. A client that has logged in is handed to those threads in turn.
#pragma once

#include <list>
#include <memory>

#include "engine/settings/setting_values.hpp"
#include "server/net/event_loop.hpp"
#include "server/protocol/admission.hpp"
#include "server/runtime/server_context.hpp"

namespace firn::server {

class Acceptor {
 public:
  struct Rules {
    std::shared_ptr<const TlsContext> tls;  // May be null.
    bool requires_tls = false;
    int64_t login_timeout_ms = 0;
  };

  // Throws SqlError if an address cannot be had.
  Acceptor(EventLoop& loop, ServerContext& context, const engine::SettingValues& settings, Rules rules);
  ~Acceptor();

  // For the connections that arrive from now on.
  void set_rules(Rules rules) { rules_ = std::move(rules); }

 private:
  class Handshake;

  void listen_on_tcp(const std::string& address, uint16_t port);
  void on_accept(Transport transport);

  EventLoop& loop_;
  ServerContext& context_;
  Rules rules_;
  size_t max_handshakes_;
  std::list<Listener> listeners_;
  std::list<Handshake> handshakes_;  // Oldest first.
  uint64_t logins_ = 0;
};

}  // namespace firn::server
