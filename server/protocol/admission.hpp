// All that comes before a session: the start-up packets, the switch to TLS, and the proof of a password. Like a
// Conversation it works between two buffers and knows no socket.
#pragma once

#include "server/net/transport.hpp"
#include "server/protocol/scram.hpp"
#include "server/protocol/startup.hpp"

namespace firn::server {

class Admission {
 public:
  struct Policy {
    const TlsContext* tls = nullptr;
    bool requires_tls = false;  // Over TCP.
  };

  Admission(engine::Engine& engine, const Policy& policy, Peer peer)
      : engine_(engine), policy_(policy), peer_(std::move(peer)) {}

  // Consumes what has arrived and appends the answers to `reply`. Nothing: more has to come. A Login has been let in.
  // After a TlsRequest, send the reply, start TLS and call again. Throws SqlError if the client is refused.
  std::optional<Opening> read(InputBuffer& input, std::string& reply);

 private:
  void challenge(std::string& reply);

  engine::Engine& engine_;
  const Policy& policy_;
  Peer peer_;
  StartupReader startup_;
  bool has_tls_ = false;
  std::optional<engine::Session::Login> login_;
  std::optional<ScramExchange> exchange_;
};

}  // namespace firn::server
