#include "server/net/transport.hpp"

#include <cerrno>

#include <arpa/inet.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

namespace firn::server {
namespace {

Endpoint endpoint_of(const sockaddr_storage& address) {
  const auto& v4 = reinterpret_cast<const sockaddr_in&>(address);
  const auto& v6 = reinterpret_cast<const sockaddr_in6&>(address);
  const bool is_v4 = address.ss_family == AF_INET;
  char text[INET6_ADDRSTRLEN] = "";
  ::inet_ntop(address.ss_family, is_v4 ? static_cast<const void*>(&v4.sin_addr) : &v6.sin6_addr, text, sizeof text);
  return {text, ntohs(is_v4 ? v4.sin_port : v6.sin6_port)};
}

bool is_loopback_address(const sockaddr_storage& address) {
  if (address.ss_family == AF_INET6)
    return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6&>(address).sin6_addr);
  return ntohl(reinterpret_cast<const sockaddr_in&>(address).sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

}  // namespace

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
  if (address.ss_family != AF_UNIX) {
    Peer peer{.is_on_this_machine = is_loopback_address(address), .remote = endpoint_of(address)};
    size = sizeof address;
    if (::getsockname(descriptor_, reinterpret_cast<sockaddr*>(&address), &size) == 0)
      peer.local = endpoint_of(address);
    return peer;
  }
  ucred account{};
  size = sizeof account;
  const bool is_known = ::getsockopt(descriptor_, SOL_SOCKET, SO_PEERCRED, &account, &size) == 0;
  return {.is_tcp = false, .is_on_this_machine = true, .is_server_account = is_known && account.uid == ::geteuid()};
}

}  // namespace firn::server
