// A forked copy of the server that is connected to it by one socket. It keeps none of the server's other files, runs at
// low priority, and ends when this object or the thread that forked it does.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>

#include <sys/types.h>

#include "engine/session/interrupts.hpp"
#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

// Whole messages over the socket. Both calls block.
class Channel {
 public:
  explicit Channel(int socket) : socket_(socket) {}

  bool send(std::string_view message) const;
  // Nothing if the other side is gone. Calls `while_waiting` every few milliseconds.
  std::optional<std::string> receive(FunctionRef<void()> while_waiting) const;
  std::optional<std::string> receive() const;
  int socket() const { return socket_; }

 private:
  bool read_exactly(char* bytes, size_t size) const;

  int socket_;
};

class ChildProcess {
 public:
  using Main = FunctionRef<void(const Channel& parent, const std::atomic<bool>& cancelled)>;
  // A child shares memory with the server until it is reaped.
  struct Census {
    uint64_t started = 0;
    uint64_t unreaped = 0;
    Clock::time_point last_reaped_at;
  };

  // Null if the system refuses, or if another thread stays inside the gate. `prepare` runs just before the fork, while
  // all others are stopped.
  static std::unique_ptr<ChildProcess> start(ForkGate& gate, FunctionRef<void()> prepare, Main main);
  // Does not wait while the system takes the child's memory apart; reap() collects it later.
  ~ChildProcess();
  // Any thread may call these two.
  static void reap();
  static Census census();

  pid_t pid() const { return pid_; }
  // The memory that it shares with no other process. Reading it takes some milliseconds for each GB of the server.
  uint64_t private_bytes() const;
  void kill() const;
  Clock::duration fork_time() const { return fork_time_; }
  const Channel& channel() const { return channel_; }
  void set_cancelled(bool cancelled) { *cancelled_ = cancelled; }

 private:
  ChildProcess() = default;

  pid_t pid_ = -1;
  Channel channel_{-1};
  std::atomic<bool>* cancelled_ = nullptr;  // In a page that both share.
  Clock::duration fork_time_{};
};

}  // namespace firn::engine
