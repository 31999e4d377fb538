// The packets with which a client opens a connection. Unlike later messages they have no type byte.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "engine/session/session.hpp"
#include "server/protocol/input_buffer.hpp"

namespace firn::server {

struct CancelRequest {
  int32_t backend_pid;
  int32_t secret;
};

struct TlsRequest {};

using Opening = std::variant<engine::Session::Login, CancelRequest, TlsRequest>;

class StartupReader {
 public:
  // Consumes the packets that have arrived, up to the one that says what the client wants. What has to be answered on
  // the way is appended to `reply`. Throws SqlError if the connection is to be refused.
  std::optional<Opening> read(InputBuffer& input, std::string& reply, bool offers_tls);

 private:
  int encryption_requests_ = 0;
};

}  // namespace firn::server
