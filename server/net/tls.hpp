// TLS through OpenSSL, on sockets that never block.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

struct ssl_ctx_st;
struct ssl_st;

namespace firn::server {

// The server's certificate and key.
class TlsContext {
 public:
  // Both files are PEM. Throws SqlError if they cannot be used, or if others can read the key.
  TlsContext(const std::string& certificate_path, const std::string& key_path);

  // The tls-server-end-point of RFC 5929. Empty if the certificate's signature names no hash function.
  const std::string& channel_binding() const { return channel_binding_; }

 private:
  friend class TlsSession;
  std::unique_ptr<ssl_ctx_st, void (*)(ssl_ctx_st*)> context_;
  std::string channel_binding_;
};

// One connection's encryption. It may move between threads. The handshake happens within the first reads.
class TlsSession {
 public:
  enum class Status : uint8_t { Done, AwaitsInput, AwaitsRoom, Closed };
  struct Transfer {
    Status status;
    size_t size_bytes = 0;
  };

  // Does not own `descriptor`.
  TlsSession(const TlsContext& context, int descriptor);

  // Done if any bytes were moved. After a write that was not whole, the next has to start with the rest.
  Transfer read(std::span<char> into);
  Transfer write(std::string_view bytes);
  // Tells the peer that the data has ended and was not cut off, if the socket takes that at once.
  void close();

 private:
  Status status_after(int result);

  std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
  bool has_failed_ = false;
};

}  // namespace firn::server
