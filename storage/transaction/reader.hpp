// A Reader says whose eyes a read uses, and how it keeps writers out.
#pragma once

#include <cstdint>

namespace firn::storage {

class Transaction;

struct Reader {
  enum class Mode : uint8_t {
    // Takes tokens through the transaction, which keeps them. One thread.
    Holding,
    // The transaction has a snapshot and holds no token. Any number of threads, each holding a token only inside one
    // call. Never throws Retry.
    Borrowing,
    // In a forked child: no tokens, no writes to shared structures. Any number of threads.
    Forked,
  };

  Transaction* transaction = nullptr;
  Mode mode = Mode::Holding;
};

}  // namespace firn::storage
