// The snapshot processes of a server. Any thread inside the fork gate may call.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "common/ids.hpp"
#include "engine/session/interrupts.hpp"
#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

struct Services;
struct SessionState;
class Snapshot;

struct SnapshotInfo {
  int32_t pid;
  bool is_shared;
  std::string database;
  Clock::time_point forked_at;
  Clock::duration fork_time;
  uint64_t queries;
};

class Snapshots {
 public:
  explicit Snapshots(Services& services) : services_(services) {}

  // Each returns null if there is no snapshot to be had: the query then reads the live data.
  std::shared_ptr<Snapshot> fork_for(SessionState& session) { return fork(session, false); }
  // The database's shared snapshot, if it is recent enough. Unless `wanted`, only an idle one that exists will do.
  std::shared_ptr<Snapshot> shared(SessionState& session, Clock::duration max_age, bool wanted);

  void drop_expired();
  // Ends the costliest snapshots until the rest fit, and returns what those take. A reader thus never fails a writer.
  uint64_t fit_into(uint64_t room_bytes);
  std::vector<SnapshotInfo> list();

 private:
  std::shared_ptr<Snapshot> fork(SessionState& session, bool is_shared);

  Services& services_;
  ForkSafeMutex mutex_;
  std::vector<std::weak_ptr<Snapshot>> all_;
  size_t forking_ = 0;
  std::map<StorageId, std::shared_ptr<Snapshot>> shared_;  // By database.
};

}  // namespace firn::engine
