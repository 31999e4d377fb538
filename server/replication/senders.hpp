// The threads that serve this server's standbys and backups, one for each. They read the log from its files and base
// copies from a forked snapshot, so no transaction waits for a slow one. The acceptor's thread uses this.
#pragma once

#include <list>
#include <memory>

#include "engine/engine.hpp"
#include "engine/session/session.hpp"
#include "server/net/transport.hpp"
#include "server/protocol/input_buffer.hpp"

namespace firn::server {

class Senders {
 public:
  explicit Senders(engine::Engine& engine);
  // Closes the connections.
  ~Senders();

  // The client has proved who it is. `input` holds what came after that.
  void start(Transport transport, engine::Session::Login login, InputBuffer input);

 private:
  struct Thread;

  engine::Engine& engine_;
  std::list<Thread> threads_;
};

}  // namespace firn::server
