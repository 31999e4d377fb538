// Who holds and who awaits locks on one table. Any thread may call.
//
// A statement that commits before it gives up its tokens takes no lock: a strong one is granted under all of the
// table's tokens, so such a statement only has to look whether there is one.
#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "storage/transaction/retry.hpp"

namespace firn::storage {

class Timeline;

// PostgreSQL's modes, with its numbers.
enum class LockMode : uint8_t {
  AccessShare = 1,
  RowShare,
  RowExclusive,
  ShareUpdateExclusive,
  Share,
  ShareRowExclusive,
  Exclusive,
  AccessExclusive,
};

bool conflict(LockMode one, LockMode other);
// Whether it keeps out writers of rows.
constexpr bool is_strong(LockMode mode) { return mode >= LockMode::Share; }

class TableLocks {
 public:
  struct Entry {
    TransactionId owner;
    LockMode mode;
    bool granted;

    bool operator==(const Entry&) const = default;
  };

  explicit TableLocks(Timeline& timeline) : timeline_(timeline) {}

  bool has_strong_lock() const { return strong_count_.load(std::memory_order_relaxed) > 0; }
  // Throws Retry if another transaction holds a lock that conflicts.
  void check(TransactionId own, LockMode mode) const;
  // The same, and the request then keeps its place in the queue until leave_queue(). It also waits behind earlier
  // requests, or a stream of short transactions could keep DDL out for ever.
  void acquire(TransactionId own, LockMode mode, bool jump_queue);
  void release(TransactionId own, LockMode mode);
  void leave_queue(TransactionId own);
  std::vector<Entry> list() const;

 private:
  const Entry* find_holder(TransactionId own, LockMode mode) const;
  const Entry* find_earlier_request(TransactionId own, LockMode mode) const;

  Timeline& timeline_;
  std::atomic<uint32_t> strong_count_ = 0;
  // On a cache line of its own, since every access to a row reads the count.
  alignas(64) mutable std::mutex mutex_;
  std::vector<Entry> entries_;
};

}  // namespace firn::storage
