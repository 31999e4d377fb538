// The thread of one partition, and the connections that live on it. Members run on that thread unless they say
// otherwise.
#pragma once

#include <atomic>
#include <memory>
#include <thread>
#include <unordered_map>
#include <vector>

#include "common/ids.hpp"
#include "engine/engine.hpp"
#include "server/net/event_loop.hpp"

namespace firn::server {

class Connection;
// Never reused, so a task for a connection that has gone or moved finds nothing.
enum class ConnectionId : uint64_t {};

class PartitionThread {
 public:
  PartitionThread(PartitionId partition, engine::Engine& engine);
  ~PartitionThread();

  PartitionId partition() const { return partition_; }
  EventLoop& loop() { return loop_; }

  // From any thread.
  void adopt(std::unique_ptr<Connection> connection);
  void post_wake(ConnectionId id);
  void post_turn(ConnectionId id);
  void post_turn_for_all();
  // Costs one load unless a connection here waits for `durable`.
  void on_durable(Lsn durable);

  std::unique_ptr<Connection> remove(ConnectionId id);
  // Calls the connection's on_durable() once, when the log has reached `lsn` or earlier.
  void await_durable(ConnectionId id, Lsn lsn);

 private:
  static constexpr Lsn never{UINT64_MAX};

  Connection* find(ConnectionId id);
  void serve_waiters();

  PartitionId partition_;
  engine::Engine& engine_;
  EventLoop loop_;
  std::unordered_map<ConnectionId, std::unique_ptr<Connection>> connections_;
  std::vector<ConnectionId> waiters_;
  std::vector<ConnectionId> waiters_being_served_;
  std::atomic<Lsn> awaited_ = never;  // The least that a waiter needs.
  std::thread thread_;
};

}  // namespace firn::server
