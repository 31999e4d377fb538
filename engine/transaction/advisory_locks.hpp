// Locks on numbers whose meaning is up to the application.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "common/ids.hpp"
#include "sql/functions/concurrency.hpp"

namespace firn::engine {

class LockWaits;

// Which session holds what, in the whole server. Any thread may call, but none in a snapshot process.
class AdvisoryLockTable {
 public:
  struct Entry {
    StorageId database;
    sql::AdvisoryLock lock;
    int32_t pid;

    auto operator<=>(const Entry&) const = default;
  };

  explicit AdvisoryLockTable(LockWaits& waits) : waits_(waits) {}

  // Returns the session that is in the way, if any. Each success needs a release() of its own.
  std::optional<int32_t> acquire(const Entry& entry);
  void release(const Entry& entry);
  std::vector<Entry> list();

 private:
  LockWaits& waits_;
  std::mutex mutex_;
  std::map<Entry, uint64_t> counts_;
};

// The locks that one session holds beyond its transactions. No rollback touches them, but a statement that is to run
// again has to find them as they were. So it can undo() its changes, and what was held before it is let go only when
// they are kept.
class SessionLocks {
 public:
  explicit SessionLocks(AdvisoryLockTable& table) : table_(table) {}
  ~SessionLocks();

  std::optional<int32_t> acquire(const AdvisoryLockTable::Entry& entry);
  bool release(const AdvisoryLockTable::Entry& entry);
  void release_all();

  void keep() {
    if (has_changed_) settle(true);
  }
  void undo() {
    if (has_changed_) settle(false);
  }

 private:
  struct Count {
    uint64_t now = 0;
    uint64_t kept = 0;
  };

  void settle(bool keeps);

  AdvisoryLockTable& table_;
  std::map<AdvisoryLockTable::Entry, Count> counts_;  // Each is in the table once.
  bool has_changed_ = false;
};

}  // namespace firn::engine
