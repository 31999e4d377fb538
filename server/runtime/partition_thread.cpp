#include "server/runtime/partition_thread.hpp"

#include <pthread.h>

#include "common/memory/numa.hpp"
#include "server/runtime/connection.hpp"

namespace firn::server {

PartitionThread::PartitionThread(PartitionId partition, engine::Engine& engine)
    : partition_(partition), engine_(engine), thread_([this] {
        numa::bind_thread(raw(partition_), engine_.partition_count());
        loop_.run();
      }) {
  ::pthread_setname_np(thread_.native_handle(), fmt::format("partition {}", raw(partition)).c_str());
}

PartitionThread::~PartitionThread() {
  loop_.stop();
  thread_.join();
}

void PartitionThread::adopt(std::unique_ptr<Connection> connection) {
  // A std::function cannot own what cannot be copied.
  loop_.post([this, holder = std::make_shared<std::unique_ptr<Connection>>(std::move(connection))] {
    const ConnectionId id = (*holder)->id();
    connections_.emplace(id, std::move(*holder)).first->second->arrive(*this);
  });
}

void PartitionThread::post_wake(ConnectionId id) {
  loop_.post([this, id] {
    if (Connection* connection = find(id)) connection->on_wake();
  });
}

void PartitionThread::post_turn(ConnectionId id) {
  loop_.post([this, id] {
    if (Connection* connection = find(id)) connection->on_turn();
  });
}

void PartitionThread::post_turn_for_all() {
  loop_.post([this] {
    for (const auto& [id, connection] : connections_) post_turn(id);
  });
}

// The fences here and in await_durable() make sure that the log writer sees the waiter, or the waiter the flush.
void PartitionThread::on_durable(Lsn durable) {
  std::atomic_thread_fence(std::memory_order_seq_cst);
  if (awaited_.load() <= durable && awaited_.exchange(never) != never) loop_.post([this] { serve_waiters(); });
}

void PartitionThread::await_durable(ConnectionId id, Lsn lsn) {
  waiters_.push_back(id);
  // If the log writer resets it after this load, serve_waiters() is on its way.
  if (lsn >= awaited_.load()) return;
  awaited_ = lsn;
  std::atomic_thread_fence(std::memory_order_seq_cst);
  on_durable(engine_.durable_lsn());
}

std::unique_ptr<Connection> PartitionThread::remove(ConnectionId id) {
  return std::move(connections_.extract(id).mapped());
}

Connection* PartitionThread::find(ConnectionId id) {
  const auto found = connections_.find(id);
  return found != connections_.end() ? found->second.get() : nullptr;
}

void PartitionThread::serve_waiters() {
  waiters_being_served_.clear();
  waiters_being_served_.swap(waiters_);
  for (ConnectionId id : waiters_being_served_) {
    if (Connection* connection = find(id)) connection->on_durable();
  }
}

}  // namespace firn::server
