// The server's end of a Link.
#pragma once

#include "common/error.hpp"
#include "server/net/transport.hpp"
#include "server/protocol/input_buffer.hpp"
#include "server/protocol/message.hpp"
#include "server/replication/link.hpp"

namespace firn::server {

class ClientLink final : public Link {
 public:
  // The client has proved who it is. `input` holds what came after that.
  ClientLink(const Alarm& alarm, int64_t timeout_ms, Transport transport, InputBuffer input);

  // Ends the login and answers the opening query.
  void open(bool is_standby);
  // The last thing to send. It does not wait for a client that reads no more.
  void report(Diagnostic failure);

 private:
  int descriptor() const override { return transport_.descriptor(); }
  void write_piece(std::string_view piece) override;
  std::optional<std::string_view> read_piece() override;
  std::optional<Message> read_message();
  void flush();

  Transport transport_;
  InputBuffer input_;
  std::string output_;
};

}  // namespace firn::server
