// Boost.Asio, behind four small classes. Each object belongs to the thread that runs its EventLoop; only post() and
// stop() may be called from elsewhere. No callback is made after its object has died, and a callback may destroy it.
#pragma once

#include <csignal>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "common/function_ref.hpp"
#include "server/net/transport.hpp"

namespace firn::server {

class EventLoop {
 public:
  EventLoop();
  ~EventLoop();

  // Returns after stop().
  void run();
  void stop();
  // Runs `task` on the loop's thread, behind the sockets that are ready now.
  void post(std::function<void()> task);
  // Calls `handler` for each of `signals` that arrives. They have to be blocked in every thread.
  void on_signal(const sigset_t& signals, std::function<void(int)> handler);

 private:
  friend class Listener;
  friend class Socket;
  friend class Timer;
  struct State;
  std::unique_ptr<State> state_;
};

class Timer {
 public:
  explicit Timer(EventLoop& loop);
  ~Timer();

  // Replaces an earlier start.
  void start(int64_t delay_ms, std::function<void()> handler);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

// A connected stream socket, TCP or Unix, with or without TLS.
class Socket {
 public:
  class Owner {
   public:
    // Zero bytes: the peer is gone or will send no more.
    virtual void on_read(size_t size_bytes) = 0;
    virtual void on_writable() {}
    // Runs each read through TLS, the handshake included.
    virtual void guard(FunctionRef<void()> work) { work(); }

   protected:
    ~Owner() = default;
  };

  Socket(EventLoop& loop, Transport transport, Owner& owner);
  ~Socket();

  // From here on all is encrypted. Nothing may be pending.
  void start_tls(const TlsContext& context);
  // At most one of each may be pending. `into` stays in place until on_read().
  void start_read(std::span<char> into);
  void wait_until_writable();
  // Never blocks. Returns how many bytes the kernel took, or nothing if the peer is gone.
  std::optional<size_t> write_some(std::string_view bytes);
  // For a Socket on another loop. Nothing may be pending.
  Transport release();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

// Throws SqlError if `address` is not numeric.
bool is_loopback_address(const std::string& address);

class Listener {
 public:
  using Handler = std::function<void(Transport)>;

  // Both throw SqlError if the address cannot be had. `address` has to be numeric.
  Listener(EventLoop& loop, const std::string& address, uint16_t port, Handler handler);
  // Replaces the socket file of a dead server, and removes its own in the end.
  Listener(EventLoop& loop, const std::string& socket_path, Handler handler);
  ~Listener();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace firn::server
