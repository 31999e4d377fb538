// What the threads of one server share.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "engine/engine.hpp"
#include "server/replication/senders.hpp"
#include "server/runtime/client_list.hpp"

namespace firn::server {

class PartitionThread;

struct ServerContext {
  engine::Engine& engine;
  ClientList clients;
  std::vector<std::unique_ptr<PartitionThread>> threads;  // By partition. Fixed before the first connection.
  Senders senders{engine};
  std::atomic<bool> is_stopping = false;
  std::atomic<bool> drops_held_replies = false;  // It has waited long enough for a standby to confirm their commits.
};

}  // namespace firn::server
