// A connected socket that belongs to no event loop: just accepted, or on its way from one thread to another.
#pragma once

#include <memory>

#include "common/endpoint.hpp"
#include "server/net/tls.hpp"

namespace firn::server {

struct Peer {
  bool is_tcp = true;
  bool is_on_this_machine = false;
  bool is_server_account = false;  // Known only of a Unix socket: it runs as the same user as the server.
  Endpoint remote;
  Endpoint local;
};

class Transport {
 public:
  explicit Transport(int descriptor = -1, std::unique_ptr<TlsSession> tls = nullptr)
      : descriptor_(descriptor), tls_(std::move(tls)) {}
  Transport(Transport&& other) noexcept { *this = std::move(other); }
  Transport& operator=(Transport&& other) noexcept;
  ~Transport();

  Peer peer() const;

  // For a thread that has the socket to itself, and waits with poll(). Neither blocks.
  int descriptor() const { return descriptor_; }
  TlsSession::Transfer read(std::span<char> into);
  TlsSession::Transfer write(std::string_view bytes);

 private:
  friend class Socket;
  int descriptor_ = -1;
  std::unique_ptr<TlsSession> tls_;
};

}  // namespace firn::server
