// The work that no client asks for: timeouts, garbage collection, compaction, eviction, huge pages, and checkpoints
// that bound the log. Any thread inside the fork gate may call, holding no token.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "engine/maintenance/page_keeper.hpp"
#include "engine/session/interrupts.hpp"

namespace firn::storage {
class Compactor;
class Table;
}  // namespace firn::storage

namespace firn::engine {

class Database;
struct Services;

class Maintenance {
 public:
  explicit Maintenance(Services& services);
  // Writes a last checkpoint, so that the next start has no log to replay. The thread is outside the gate.
  ~Maintenance();

  // Ends the background work, so that none of it writes to the log any more. The thread is outside the gate.
  void stop();
  void freeze_after_load(const std::shared_ptr<storage::Table>& table);
  // Takes over the session's place in Database::sessions until the schema is gone.
  void drop_after_session(std::shared_ptr<Database> database, std::string temporary_schema);
  // Both return when they are done. `check_interrupts` may throw.
  void freeze(storage::Table& table, const std::function<void()>& check_interrupts);
  void checkpoint(const std::function<void()>& check_interrupts);
  // What the snapshot processes took when they were last weighed.
  uint64_t snapshot_bytes() const { return snapshot_bytes_; }

 private:
  // Calls `round` at this interval until the server stops.
  void repeat(Clock::duration interval, void (Maintenance::*round)());
  void keep_time();
  void tend_storage();
  void weigh_snapshots();
  // All that counts against the limit, but for blocks.
  uint64_t used_bytes() const;
  void keep_pages();
  void compact();
  void evict();
  void drop_temporary_schemas();
  void freeze_chunks(storage::Table& table, bool partial_chunks_too, const std::function<void()>& between_chunks);
  bool is_checkpoint_due() const;
  bool try_checkpoint();
  std::unique_lock<std::timed_mutex> take_turn(std::timed_mutex& mutex, const std::function<void()>& check_interrupts);

  Services& services_;
  std::unique_ptr<storage::Compactor> compactor_;
  PageKeeper page_keeper_;
  std::timed_mutex checkpointing_;
  std::timed_mutex freezing_;
  Clock::time_point next_checkpoint_try_;
  Clock::time_point next_trim_;
  Clock::time_point next_weighing_;
  Clock::time_point next_eviction_;
  std::atomic<uint64_t> snapshot_bytes_ = 0;
  std::atomic<size_t> frozen_since_checkpoint_ = 0;
  std::atomic<Clock::time_point> last_frozen_at_;

  std::mutex mutex_;
  std::condition_variable stop_requested_;
  std::atomic<bool> stopping_ = false;
  std::vector<std::weak_ptr<storage::Table>> to_freeze_;
  std::vector<std::pair<std::shared_ptr<Database>, std::string>> to_drop_;
  std::thread timekeeper_;
  std::thread caretaker_;
  std::thread compacting_;
  std::thread keeping_pages_;
};

}  // namespace firn::engine
