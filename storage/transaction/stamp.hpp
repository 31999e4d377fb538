// A Stamp says who made a change: a commit, by its place in the order of commits, or a transaction that is still open.
#pragma once

#include "common/ids.hpp"
#include "storage/transaction/retry.hpp"

namespace firn::storage {

// Commits count up from 1. Open transactions lie above Latest.
enum class Stamp : uint64_t { Latest = uint64_t{1} << 63 };

constexpr bool is_committed(Stamp stamp) { return stamp <= Stamp::Latest; }
constexpr Stamp stamp_of(TransactionId id) { return Stamp{raw(Stamp::Latest) + raw(id)}; }
constexpr TransactionId transaction_of(Stamp stamp) { return TransactionId{raw(stamp) - raw(Stamp::Latest)}; }

// The changes that a reader sees. By default, all committed ones.
struct View {
  Stamp snapshot = Stamp::Latest;
  Stamp own = Stamp::Latest;

  bool sees(Stamp stamp) const { return stamp <= snapshot || stamp == own; }
};

}  // namespace firn::storage
