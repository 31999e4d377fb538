// A Version records how to take one change back. It starts in its transaction's undo buffer. When others could meet the
// change it is also linked into the row's chain, newest first, where readers who may not see the change apply it to
// their copy of the row. All of this happens under the row's token.
#pragma once

#include <span>

#include "common/ids.hpp"
#include "common/types/value.hpp"
#include "storage/transaction/stamp.hpp"

namespace firn::storage {

class Chunk;
class Fragment;

struct OldValue {
  Datum datum;
  bool is_null;
  bool owns_bytes;  // They are in the chunk's heap, to be freed with this version.
  ColumnPosition column;

  Value value() const { return {datum, is_null}; }
};

// The old values of an update follow it in memory.
struct Version {
  enum class Kind : uint8_t { Insert, Update, Delete, KeyLock, SharedLock, ExclusiveLock };

  bool is_lock() const { return kind >= Kind::KeyLock; }
  uint32_t end_slot() const { return slot + row_count; }
  size_t size_bytes() const { return sizeof(Version) + value_count * sizeof(OldValue); }
  std::span<OldValue> old_values() { return {reinterpret_cast<OldValue*>(this + 1), value_count}; }
  std::span<const OldValue> old_values() const { return {reinterpret_cast<const OldValue*>(this + 1), value_count}; }

  void link(Stamp maker);
  void unlink();
  // Frees what only this change's undoing would have needed. It is committed, unlinked, and seen by everyone.
  void forget() const;

  Fragment* fragment;
  Chunk* chunk;
  uint32_t slot;
  uint32_t row_count = 1;  // An insert covers a run of slots, and ends the chain of each.
  uint16_t value_count = 0;
  Kind kind;
  Stamp stamp{};
  Version* older = nullptr;
  Version* newer = nullptr;  // Not kept for an insert.
  Version* next = nullptr;   // In its domain's list of committed versions.
};

// Visits the changes to a row that `view` does not see, newest first.
template <class Visit>
void for_each_unseen(const Version* newest, View view, Visit visit) {
  for (const Version* version = newest; version != nullptr; version = version->older) {
    if (version->is_lock()) continue;
    if (view.sees(version->stamp)) return;
    visit(*version);
  }
}

}  // namespace firn::storage
