// The framing of protocol 3: a type byte, a 32-bit size that counts itself, and a body.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/error.hpp"
#include "server/encoding/big_endian.hpp"

namespace firn::server {

enum class Request : char {
  Bind = 'B',
  Close = 'C',
  CopyData = 'd',
  CopyDone = 'c',
  CopyFail = 'f',
  Describe = 'D',
  Execute = 'E',
  Flush = 'H',
  FunctionCall = 'F',
  Parse = 'P',
  Query = 'Q',
  Sync = 'S',
  Terminate = 'X',
};

enum class Reply : char {
  Authentication = 'R',
  BackendKeyData = 'K',
  BindComplete = '2',
  CloseComplete = '3',
  CommandComplete = 'C',
  CopyBothResponse = 'W',
  CopyData = 'd',
  CopyDone = 'c',
  CopyInResponse = 'G',
  CopyOutResponse = 'H',
  DataRow = 'D',
  EmptyQueryResponse = 'I',
  ErrorResponse = 'E',
  NegotiateProtocolVersion = 'v',
  NoData = 'n',
  NoticeResponse = 'N',
  NotificationResponse = 'A',
  ParameterDescription = 't',
  ParameterStatus = 'S',
  ParseComplete = '1',
  PortalSuspended = 's',
  ReadyForQuery = 'Z',
  RowDescription = 'T',
};

struct Message {
  static constexpr size_t header_bytes = 5;
  Request type;
  std::string_view body;
};

// The message at the start of `input`, if all of it is there. An unknown type or an impossible size throws a fatal
// error as soon as the header has arrived.
std::optional<Message> peek_message(std::string_view input, size_t max_bytes);

// An error after which the connection closes.
SqlError fatal(SqlError error);

// Reads the fields of a message's body. Reading past its end throws 08P01.
class MessageReader {
 public:
  explicit MessageReader(std::string_view body) : rest_(body) {}

  std::string_view bytes(size_t size) {
    if (size > rest_.size()) fail();
    const std::string_view taken(rest_.data(), size);
    rest_.remove_prefix(size);
    return taken;
  }
  char byte() { return bytes(1).front(); }
  uint16_t uint16() { return load_big_endian<uint16_t>(bytes(2).data()); }
  int32_t int32() { return load_big_endian<int32_t>(bytes(4).data()); }
  std::string_view string() {
    const std::string_view text = bytes(rest_.find('\0'));
    rest_.remove_prefix(1);
    return text;
  }
  void expect_end() const {
    if (!rest_.empty()) fail();
  }

 private:
  [[noreturn]] static void fail();

  std::string_view rest_;
};

// Appends one message to `out`. Without finish() it is taken back, so that an exception leaves no half of it behind.
class MessageWriter {
 public:
  MessageWriter(std::string& out, Reply type) : out_(out), start_(out.size()) {
    const char header[Message::header_bytes] = {static_cast<char>(type)};
    out.append(header, sizeof header);
  }
  MessageWriter(const MessageWriter&) = delete;
  MessageWriter& operator=(const MessageWriter&) = delete;
  ~MessageWriter() {
    if (!finished_) out_.resize(start_);
  }

  MessageWriter& byte(char value) {
    out_ += value;
    return *this;
  }
  MessageWriter& int16(int64_t value) {
    append_big_endian(out_, static_cast<uint16_t>(value));
    return *this;
  }
  MessageWriter& int32(int64_t value) {
    append_big_endian(out_, static_cast<uint32_t>(value));
    return *this;
  }
  MessageWriter& string(std::string_view text) {
    out_ += text;
    return byte('\0');
  }
  void finish() {
    const size_t size = out_.size() - start_ - 1;
    if (size > INT32_MAX) fail_too_large();
    store_big_endian(&out_[start_ + 1], static_cast<uint32_t>(size));
    finished_ = true;
  }

 private:
  [[noreturn]] static void fail_too_large();

  std::string& out_;
  size_t start_;
  bool finished_ = false;
};

}  // namespace firn::server
