#include "server/replication/client_link.hpp"

#include <poll.h>

#include "server/protocol/diagnostics.hpp"

namespace firn::server {
namespace {

// Room for the checksums of eight million blocks.
constexpr size_t max_request_bytes = 64 << 20;

SqlError client_is_gone() { return {SqlState::ConnectionFailure, "the connection was closed"}; }

}  // namespace

ClientLink::ClientLink(const Alarm& alarm, int64_t timeout_ms, Transport transport, InputBuffer input)
    : Link(alarm, timeout_ms, max_request_bytes), transport_(std::move(transport)), input_(std::move(input)) {}

void ClientLink::open(bool is_standby) {
  constexpr int32_t authentication_ok = 0;
  MessageWriter(output_, Reply::Authentication).int32(authentication_ok).finish();
  // With these libpq can choose among several hosts without a query.
  const std::pair<std::string_view, std::string_view> parameters[] = {{"server_version", "15.0"},
                                                                      {"default_transaction_read_only", "off"},
                                                                      {"in_hot_standby", is_standby ? "on" : "off"}};
  for (const auto& [name, value] : parameters)
    MessageWriter(output_, Reply::ParameterStatus).string(name).string(value).finish();
  MessageWriter(output_, Reply::ReadyForQuery).byte('I').finish();
  flush();

  std::optional<Message> query;
  while (!(query = read_message())) await_socket(POLLIN);
  if (query->type != Request::Query || MessageReader(query->body).string() != opening_query) {
    throw not_supported("this replication command").hint("Run the same release of firn on both sides.");
  }
  MessageWriter(output_, Reply::CopyBothResponse).byte(1).int16(0).finish();
  flush();
}

void ClientLink::report(Diagnostic failure) {
  if (!output_.empty()) return;  // A message has left in part.
  failure.severity = Severity::Fatal;
  write_diagnostic(failure, output_);
  transport_.write(output_);
}

void ClientLink::write_piece(std::string_view piece) {
  MessageWriter message(output_, Reply::CopyData);
  output_ += piece;
  message.finish();
  flush();
}

void ClientLink::flush() {
  using Status = TlsSession::Status;
  for (std::string_view rest = output_; !rest.empty();) {
    const TlsSession::Transfer transfer = transport_.write(rest);
    if (transfer.status == Status::Closed) throw client_is_gone();
    if (transfer.status != Status::Done) await_socket(transfer.status == Status::AwaitsRoom ? POLLOUT : POLLIN);
    rest.remove_prefix(transfer.size_bytes);
  }
  output_.clear();
}

std::optional<Message> ClientLink::read_message() {
  while (true) {
    if (const std::optional<Message> message = peek_message(input_.unread(), 2 * max_piece_bytes)) {
      if (message->type == Request::Terminate) throw client_is_gone();
      input_.consume(Message::header_bytes + message->body.size());
      return message;
    }
    const TlsSession::Transfer transfer = transport_.read(input_.room());
    if (transfer.status == TlsSession::Status::Closed) throw client_is_gone();
    if (transfer.status != TlsSession::Status::Done) return std::nullopt;
    input_.commit(transfer.size_bytes);
  }
}

std::optional<std::string_view> ClientLink::read_piece() {
  const std::optional<Message> message = read_message();
  if (!message) return std::nullopt;
  if (message->type != Request::CopyData) throw SqlError(SqlState::ProtocolViolation, "expected CopyData");
  return message->body;
}

}  // namespace firn::server
