// A Snapshot is a forked process that answers queries on the data as it was at the fork. It can be killed at any time;
// only the query that it was running fails.
#pragma once

#include <mutex>

#include "engine/plans/statement.hpp"
#include "engine/snapshot/child_process.hpp"
#include "engine/snapshot/snapshots.hpp"

namespace firn::engine {

class Snapshot {
 public:
  // The child sees what the session's transaction does: its snapshot if it has one, and else all that is committed. The
  // session has written nothing and holds no token. Null if the fork fails.
  static std::shared_ptr<Snapshot> fork(SessionState& session, bool is_shared);

  // Sessions that share a snapshot take turns, since one query uses all cores. Returns the row count.
  uint64_t run(SessionState& session, const Statement& statement, std::span<const Value> parameters, RowBuffer& rows,
               std::vector<uint64_t>* counters);

  SnapshotInfo info() const;
  bool is_alive() const;
  bool is_busy() const { return users_ > 0; }
  // Whether it can stand for the live data of a session: with the same catalog, and nothing committed since or not too
  // old.
  bool serves(const SessionState& session, Clock::duration max_age) const;
  // Whether a shared one is not worth its memory any more.
  bool has_expired() const { return !is_busy() && Clock::now() > keep_until_.load(); }
  void keep_for(Clock::duration max_age);
  // What it costs: the pages that the server has changed since the fork, and those of its queries.
  uint64_t private_bytes() const { return process_->private_bytes(); }
  // Its queries fail with 53200.
  void end_for_lack_of_memory();

 private:
  std::optional<std::string> exchange(SessionState& session, std::string_view request,
                                      FunctionRef<bool(std::string_view)> take_piece);

  std::unique_ptr<ChildProcess> process_;
  bool is_shared_ = false;
  std::string database_;
  uint64_t catalog_id_ = 0;  // Of the version that the process has.
  uint64_t commits_ = 0;
  Lsn lsn_{};
  Clock::time_point forked_at_;
  std::atomic<Clock::time_point> keep_until_;
  std::timed_mutex turn_;
  std::atomic<uint32_t> users_ = 0;
  std::atomic<uint64_t> queries_ = 0;
  std::atomic<bool> lacked_memory_ = false;
};

}  // namespace firn::engine
