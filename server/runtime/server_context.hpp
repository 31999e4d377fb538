// What the threads of one server share.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "engine/engine.hpp"
#include "server/runtime/client_list.hpp"

namespace firn::server {

class PartitionThread;

struct ServerContext {
  engine::Engine& engine;
  ClientList clients;
  std::vector<std::unique_ptr<PartitionThread>> threads;  // By partition. Fixed before the first connection.
  std::atomic<bool> is_stopping = false;
};

}  // namespace firn::server
