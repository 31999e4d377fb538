// The server's side of SCRAM-SHA-256 (RFC 5802), with channel binding if the connection has TLS.
#pragma once

#include <string>

#include "engine/engine.hpp"
#include "server/protocol/input_buffer.hpp"
#include "server/protocol/message.hpp"
#include "sql/access/password.hpp"

namespace firn::server {

class ScramExchange {
 public:
  // Appends the request for a password to `reply`. For a role that does not exist or has no valid password the
  // exchange looks the same, and fails at its end.
  ScramExchange(std::string user, const engine::Credentials& credentials, std::string channel_binding,
                std::string& reply);

  // Consumes the messages that have arrived. True once the client has proved itself; throws SqlError if it cannot.
  bool read(InputBuffer& input, std::string& reply);

 private:
  std::string answer_first(MessageReader message);
  std::string answer_final(std::string_view text) const;
  void read_header(std::string_view mechanism, std::string_view& text);

  std::string user_;
  sql::Verifier verifier_;
  std::string channel_binding_;
  std::string expected_binding_;  // The header of the client's first message, and the channel's data if it binds.
  std::string nonce_;
  std::string transcript_;  // Of the first two messages; empty before them.
};

}  // namespace firn::server
