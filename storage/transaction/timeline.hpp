// The Timeline orders commits and snapshots, and knows which transactions are open. Any thread may call it.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "common/ids.hpp"
#include "storage/transaction/retry.hpp"
#include "storage/transaction/stamp.hpp"

namespace firn::storage {

class Timeline {
 public:
  // Stays in place while it is open.
  struct Snapshot {
    Stamp stamp = Stamp::Latest;
    Snapshot* older = nullptr;
    Snapshot* newer = nullptr;
    int32_t owner = 0;
  };

  void open_snapshot(Snapshot& snapshot, int32_t owner = 0);
  void close_snapshot(Snapshot& snapshot);
  // Zero if there is none, or it is nobody's in particular.
  int32_t owner_of_oldest_snapshot() const;

  // A stamp later than every open snapshot. The caller holds the tokens of all that it is about to stamp, so a
  // snapshot that opens afterwards cannot see it half done.
  Stamp advance() { return Stamp{clock_.fetch_add(1) + 1}; }
  // Every snapshot, open or future, sees what has been stamped up to here.
  Stamp horizon() const { return horizon_.load(); }
  Stamp now() const { return Stamp{clock_.load()}; }

  // A standby's readers may still see the rows that were in slots which have become vacant after this.
  Stamp reuse_horizon() const { return reuse_horizon_.load(std::memory_order_relaxed); }
  void set_reuse_horizon(Stamp stamp) { reuse_horizon_.store(stamp, std::memory_order_relaxed); }

  void note_synchronous_commit(Lsn lsn);
  Lsn newest_synchronous_commit() const { return newest_synchronous_commit_.load(); }

  // Only a transaction that others can run into needs an id.
  TransactionId open_transaction(int32_t owner);
  void close_transaction(TransactionId id);
  // Nothing once it has ended.
  std::optional<int32_t> owner_of(TransactionId id) const;
  [[noreturn]] void throw_blocked_by(TransactionId blocker, bool only_queued = false);
  // Tells the listener, if the transaction has ever blocked another.
  void announce_rollback(TransactionId id);
  void set_listener(std::function<void(TransactionId)> listener);

 private:
  struct Open {
    int32_t owner;
    bool has_blocked = false;
  };

  void announce(TransactionId id, std::unique_lock<std::mutex>& lock);

  // Every commit touches these three, so they share a cache line with nothing else.
  alignas(64) std::atomic<uint64_t> clock_ = 0;
  std::atomic<Stamp> horizon_ = Stamp::Latest;
  std::atomic<Lsn> newest_synchronous_commit_{};

  alignas(64) std::atomic<Stamp> reuse_horizon_ = Stamp::Latest;

  alignas(64) mutable std::mutex mutex_;
  Snapshot* newest_snapshot_ = nullptr;
  uint64_t last_transaction_ = 0;
  std::unordered_map<TransactionId, Open> open_;
  std::function<void(TransactionId)> listener_;
};

}  // namespace firn::storage
