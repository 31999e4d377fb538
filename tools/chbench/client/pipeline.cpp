#include "tools/chbench/client/pipeline.hpp"

#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include <boost/endian/conversion.hpp>
#include <openssl/ssl.h>
#include <sys/socket.h>

namespace firn::chbench {
namespace {

// Replies are far smaller. This also exceeds a TLS record, so no decrypted bytes wait where poll() cannot see them.
constexpr size_t input_bytes = 256 << 10;
constexpr size_t header_bytes = 5;

uint32_t load_u32(const char* at) { return boost::endian::load_big_u32(reinterpret_cast<const unsigned char*>(at)); }

size_t socket_progress(ssize_t status) {
  if (status > 0) return status;
  if (status == 0) throw ServerError("the server closed the connection");
  if (errno == EAGAIN || errno == EINTR) return 0;
  throw ServerError("the connection failed: " + std::generic_category().message(errno));
}

size_t tls_progress(SSL* tls, int status) {
  if (status > 0) return status;
  int error = SSL_get_error(tls, status);
  if (error == SSL_ERROR_WANT_READ || error == SSL_ERROR_WANT_WRITE) return 0;
  throw ServerError("the encrypted connection failed");
}

void read_row(std::string_view row, Reply& reply) {
  if (row.size() >= 10 && load_u32(&row[2]) == sizeof(int32_t)) {
    reply.first_value = static_cast<int32_t>(load_u32(&row[6]));
  }
}

void read_error(std::string_view fields, Reply& reply) {
  for (size_t end = 0; (end = fields.find('\0')) != 0 && end != std::string_view::npos; fields.remove_prefix(end + 1)) {
    if (fields[0] == PG_DIAG_SQLSTATE) reply.sqlstate = fields.substr(1, end - 1);
    if (fields[0] == PG_DIAG_MESSAGE_PRIMARY) reply.message = fields.substr(1, end - 1);
  }
}

}  // namespace

// libpq has already made the socket non-blocking.
Pipeline::Pipeline(Connection connection)
    : connection_(std::move(connection)),
      socket_(PQsocket(connection_.handle())),
      tls_(static_cast<SSL*>(PQsslStruct(connection_.handle(), "OpenSSL"))),
      input_(input_bytes) {}

size_t Pipeline::write_some(const char* data, size_t size) {
  if (tls_) return tls_progress(tls_, SSL_write(tls_, data, static_cast<int>(size)));
  return socket_progress(send(socket_, data, size, MSG_NOSIGNAL));
}

size_t Pipeline::read_some(char* data, size_t size) {
  if (tls_) return tls_progress(tls_, SSL_read(tls_, data, static_cast<int>(size)));
  return socket_progress(recv(socket_, data, size, 0));
}

void Pipeline::flush() {
  if (!output_.empty()) output_.erase(0, write_some(output_.data(), output_.size()));
}

pollfd Pipeline::poll_request() const {
  return {.fd = socket_, .events = static_cast<short>(output_.empty() ? POLLIN : POLLIN | POLLOUT)};
}

void Pipeline::receive() {
  received_ -= parsed_;
  std::memmove(input_.data(), input_.data() + parsed_, received_);
  parsed_ = 0;
  received_ += read_some(input_.data() + received_, input_.size() - received_);
}

std::optional<Reply> Pipeline::next_reply() {
  while (received_ - parsed_ >= header_bytes) {
    const char* message = input_.data() + parsed_;
    size_t size = size_t{1} + load_u32(message + 1);
    if (size < header_bytes || size > input_bytes / 2) throw ServerError("the server sent a malformed message");
    if (size > received_ - parsed_) break;
    parsed_ += size;
    std::string_view body(message + header_bytes, size - header_bytes);
    if (message[0] == 'D') read_row(body, reply_);
    if (message[0] == 'E') read_error(body, reply_);
    if (message[0] == 'Z') return std::exchange(reply_, {});
  }
  return std::nullopt;
}

}  // namespace firn::chbench
