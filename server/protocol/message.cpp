#include "server/protocol/message.hpp"

namespace firn::server {
namespace {

// For messages that hold no more than a name or a remark.
constexpr size_t max_small_message_bytes = 10'000;

size_t size_limit(Request type, size_t max_bytes) {
  switch (type) {
    case Request::Bind:
    case Request::CopyData:
    case Request::FunctionCall:
    case Request::Parse:
    case Request::Query:
      return max_bytes;
    case Request::Close:
    case Request::CopyDone:
    case Request::CopyFail:
    case Request::Describe:
    case Request::Execute:
    case Request::Flush:
    case Request::Sync:
    case Request::Terminate:
      return max_small_message_bytes;
  }
  throw fatal({SqlState::ProtocolViolation, "invalid frontend message type {}", static_cast<uint8_t>(type)});
}

}  // namespace

std::optional<Message> peek_message(std::string_view input, size_t max_bytes) {
  if (input.size() < Message::header_bytes) return std::nullopt;
  const auto type = static_cast<Request>(input.front());
  const size_t limit = size_limit(type, max_bytes);
  const auto size = load_big_endian<int32_t>(input.data() + 1);
  if (size < int32_t{sizeof size}) throw fatal({SqlState::ProtocolViolation, "invalid message length {}", size});
  const size_t body_bytes = size - sizeof size;
  if (body_bytes > limit) {
    throw fatal({SqlState::ProgramLimitExceeded, "message of {} bytes exceeds the limit of {}", body_bytes, limit});
  }
  if (input.size() < Message::header_bytes + body_bytes) return std::nullopt;
  return Message{type, input.substr(Message::header_bytes, body_bytes)};
}

SqlError fatal(SqlError error) {
  error.diagnostic().severity = Severity::Fatal;
  return error;
}

void MessageReader::fail() { throw SqlError(SqlState::ProtocolViolation, "invalid message format"); }

void MessageWriter::fail_too_large() { throw SqlError(SqlState::ProgramLimitExceeded, "row is larger than 2 GB"); }

}  // namespace firn::server
