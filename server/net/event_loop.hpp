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
  // Calls `handler` when the first of `signals` arrives. They have to be blocked in every thread.
  void on_signal(const sigset_t& signals, std::function<void()> handler);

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

// A connected stream socket, TCP or Unix.
class Socket {
 public:
  class Owner {
   public:
    // Zero bytes: the peer is gone or will send no more.
    virtual void on_read(size_t size_bytes) = 0;
    virtual void on_writable() {}

   protected:
    ~Owner() = default;
  };

  // Takes over `descriptor`, also if it throws.
  Socket(EventLoop& loop, int descriptor, Owner& owner);
  ~Socket();

  // At most one of each may be pending. `into` stays in place until on_read().
  void start_read(std::span<char> into);
  void wait_until_writable();
  // Never blocks. Returns how many bytes the kernel took, or nothing if the peer is gone.
  std::optional<size_t> write_some(std::string_view bytes);
  // Gives the descriptor up, for a Socket on another loop. Nothing may be pending.
  int release();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

class Listener {
 public:
  // Gets each new connection's descriptor.
  using Handler = std::function<void(int)>;

  // Both throw SqlError if the address cannot be had. `address` has to be a numeric loopback address.
  Listener(EventLoop& loop, const std::string& address, uint16_t port, Handler handler);
  // Replaces the socket file of a dead server, and removes its own in the end.
  Listener(EventLoop& loop, const std::string& socket_path, Handler handler);
  ~Listener();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace firn::server
