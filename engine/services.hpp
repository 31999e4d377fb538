// The parts of a running engine that its sessions share. They are in the order in which they have to start.
#pragma once

#include "codegen/backend/native_code.hpp"
#include "engine/catalog/database.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "engine/monitoring/server_counters.hpp"
#include "engine/monitoring/statement_statistics.hpp"
#include "engine/replication/replication.hpp"
#include "engine/reuse/reuse.hpp"
#include "engine/session/notifications.hpp"
#include "engine/session/session_registry.hpp"
#include "engine/settings/configuration.hpp"
#include "engine/snapshot/snapshots.hpp"
#include "engine/threads/background_threads.hpp"
#include "engine/threads/worker_pool.hpp"
#include "engine/transaction/advisory_locks.hpp"
#include "engine/transaction/lock_waits.hpp"
#include "storage/store.hpp"

namespace firn::engine {

struct Services {
  // The thread is inside `gate`.
  Services(ForkGate& gate, const std::string& data_directory, const Settings& settings, bool as_standby);

  ForkGate& gate;
  const Settings settings;  // As at the start. What a reload can change is read from `configuration`.
  Configuration configuration{settings};
  ServerCounters counters;
  StatementStatistics statement_statistics{static_cast<size_t>(settings.values().max_tracked_statements)};
  const uint64_t memory_limit_bytes;
  codegen::NativeCompiler compiler;
  storage::Store store;
  Databases databases;
  LockWaits waits;
  AdvisoryLockTable advisory_locks{waits};
  SessionRegistry sessions;
  Channels channels;
  const ResultFile::Place result_files;
  // Commits that wrote something. Each is counted before it is acknowledged.
  alignas(64) std::atomic<uint64_t> commits = 0;
  alignas(64) std::unique_ptr<WorkerPool> workers;  // A snapshot process abandons its parent's, and makes its own.
  Reuse reuse{settings.values(), memory_limit_bytes};
  Snapshots snapshots;
  BackgroundThreads background;
  Maintenance maintenance;
  Replication replication{*this};
};

}  // namespace firn::engine
