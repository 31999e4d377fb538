// Storage never waits for another transaction, and never waits for a token in a way that could deadlock. It throws
// Retry instead, and the engine undoes the statement and runs it again.
#pragma once

#include <cstdint>

namespace firn::storage {

enum class TransactionId : uint64_t { None = 0 };

// Whoever catches it calls rollback_to() and release_tokens().
struct Retry {
  enum class Reason : uint8_t {
    TokenOrder,   // A token was busy and out of order. The transaction remembers the larger set for take_tokens().
    Impatient,    // A token stayed busy for longer than the transaction's patience.
    Blocked,      // Another open transaction, `blocker`, holds the row, key or table.
    StaleSchema,  // The table or index has been dropped.
  };

  Reason reason;
  TransactionId blocker = TransactionId::None;
  bool only_queued = false;  // The blocker does not hold the table, but has asked for it first.
};

}  // namespace firn::storage
