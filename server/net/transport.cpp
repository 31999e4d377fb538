#include "server/net/transport.hpp"

#include <cerrno>

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

namespace firn::server {

Transport& Transport::operator=(Transport&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(tls_, other.tls_);
  return *this;
}

Transport::~Transport() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

static TlsSession::Transfer transfer_of(ssize_t result, TlsSession::Status if_busy) {
  if (result > 0) return {TlsSession::Status::Done, static_cast<size_t>(result)};
  return {result < 0 && (errno == EAGAIN || errno == EINTR) ? if_busy : TlsSession::Status::Closed};
}

TlsSession::Transfer Transport::read(std::span<char> into) {
  if (tls_) return tls_->read(into);
  return transfer_of(::recv(descriptor_, into.data(), into.size(), MSG_DONTWAIT), TlsSession::Status::AwaitsInput);
}

TlsSession::Transfer Transport::write(std::string_view bytes) {
  if (tls_) return tls_->write(bytes);
  return transfer_of(::send(descriptor_, bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL),
                     TlsSession::Status::AwaitsRoom);
}

Peer Transport::peer() const {
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  if (::getpeername(descriptor_, reinterpret_cast<sockaddr*>(&address), &size) != 0) return {};
  if (address.ss_family == AF_INET) {
    return {.is_on_this_machine =
                ntohl(reinterpret_cast<sockaddr_in&>(address).sin_addr.s_addr) >> 24 == IN_LOOPBACKNET};
  }
  if (address.ss_family == AF_INET6) {
    return {.is_on_this_machine = IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<sockaddr_in6&>(address).sin6_addr)};
  }
  ucred account{};
  size = sizeof account;
  const bool is_known = ::getsockopt(descriptor_, SOL_SOCKET, SO_PEERCRED, &account, &size) == 0;
  return {.is_tcp = false, .is_on_this_machine = true, .is_server_account = is_known && account.uid == ::geteuid()};
}

}  // namespace firn::server
