// How a transaction inserts, updates, deletes and locks rows.
#include <algorithm>

#include "common/assert.hpp"
#include "common/error.hpp"
#include "storage/durability/encoding.hpp"
#include "storage/index/index.hpp"
#include "storage/store_state.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::storage {
namespace {

using Kind = Version::Kind;

// Whether another transaction's uncommitted `held` stands in the way of `wanted`.
bool excludes(Kind held, Kind wanted) {
  // A new row only waits to learn whether the old one with its key stays.
  if (wanted == Kind::Insert) return held == Kind::Insert || held == Kind::Update || held == Kind::Delete;
  if (held == Kind::KeyLock || wanted == Kind::KeyLock) {
    const Kind other = held == Kind::KeyLock ? wanted : held;
    return other == Kind::Insert || other == Kind::Delete || other == Kind::ExclusiveLock;
  }
  return held != Kind::SharedLock || wanted != Kind::SharedLock;
}

TransactionId find_blocker(const Version* newest, Stamp own, Kind wanted) {
  for (const Version* version = newest; version != nullptr && !is_committed(version->stamp); version = version->older) {
    if (version->stamp != own && excludes(version->kind, wanted)) return transaction_of(version->stamp);
  }
  return TransactionId::None;
}

bool changes_key(const RowPlace& place, std::span<const ColumnPosition> columns, const Value* values) {
  for (size_t i = 0; i < columns.size(); ++i) {
    if (place.fragment->is_key_column(columns[i]) &&
        !is_identical(place.chunk->layout().columns[columns[i]], place.chunk->read(place.slot, columns[i]),
                      values[i])) {
      return true;
    }
  }
  return false;
}

struct ValueOfRow {
  const Value& operator()(ColumnPosition column) const { return row[column]; }

  const Value* row;
};

// Takes back the index entries of a row that could not be added after all.
class PendingEntries {
 public:
  PendingEntries(const RowPlace& place, const Value* row, Key& key) : place_(place), row_{row}, key_(key) {}
  PendingEntries(const PendingEntries&) = delete;
  PendingEntries& operator=(const PendingEntries&) = delete;
  ~PendingEntries() {
    for (Index* index : place_.fragment->indexes().first(count_)) {
      if (!index->covers(row_)) continue;
      index->encode(key_, row_);
      index->part(*place_.fragment).tree.erase(key_.bytes(), raw(place_.id()));
    }
  }

  struct Added {
    bool complete_key;
    bool key_was_there;
  };
  Added add(Index& index) {
    if (!index.covers(row_)) {
      ++count_;
      return {false, false};
    }
    const bool complete = index.encode(key_, row_);
    const bool was_there = index.insert(place_, key_);
    ++count_;
    return {complete, was_there};
  }
  void keep() { count_ = 0; }

 private:
  const RowPlace& place_;
  ValueOfRow row_;
  Key& key_;
  size_t count_ = 0;
};

}  // namespace

// The chunk is null if the row is long gone.
RowPlace Transaction::enter_row(Table& table, RowId row, LockMode mode) {
  FIRN_DEBUG_ASSERT(fragment_of(row) < table.fragments().size());
  Fragment& fragment = *table.fragments()[fragment_of(row)];
  enter_for_row(table, fragment, mode);
  observe_row(fragment, row);
  return {&fragment, fragment.chunk(chunk_of(row)), slot_of(row)};
}

// Throws unless this transaction may do that to the row. False if the row is gone.
bool Transaction::claim(const RowPlace& place, Kind kind) {
  if (place.chunk == nullptr) return false;
  undo_.check_room();
  if (const Version* newest = place.chunk->versions().newest(place.slot)) {
    const TransactionId blocker = find_blocker(newest, view_.own, kind);
    if (blocker != TransactionId::None) store_.timeline.throw_blocked_by(blocker);
    for_each_unseen(newest, view_, [kind](const Version& unseen) {
      if (!excludes(unseen.kind, kind)) return;
      throw SqlError(SqlState::SerializationFailure, "could not serialize access due to concurrent {}",
                     unseen.kind == Kind::Delete ? "delete" : "update");
    });
  }
  return !place.chunk->is_deleted(place.slot);
}

Conflict Transaction::insert(Table& table, const Value* row) {
  table.workload().note_row(AccessKind::Insert, {});
  return add_row(table, row, RowId::None);
}

RowId Transaction::find_conflict(Table& table, StorageId id, const Value* row) {
  const Index& index = *table.find_index(id);
  if (!index.covers(ValueOfRow{row}) || !index.encode(key_, ValueOfRow{row})) return RowId::None;
  return find_twin(table, index, table.fragment_for_row(row), true, RowId::None, RowId::None);
}

// Entering the key and checking it take one descent of the tree, so the entries come before the row.
Conflict Transaction::add_row(Table& table, const Value* row, RowId replaced) {
  Fragment& fragment = table.fragment_for_row(row);
  enter(table, fragment, LockMode::RowExclusive);
  const RowPlace place = fragment.next_place();
  PendingEntries entries(place, row, key_);
  for (Index* index : fragment.indexes()) {
    const auto [complete_key, key_was_there] = entries.add(*index);
    const bool may_be_elsewhere = !index->partition_key_place() && table.schema().partition_key;
    if ((key_was_there || may_be_elsewhere) && complete_key && index->schema().unique && !index->state().dropped) {
      const RowId twin = find_twin(table, *index, fragment, key_was_there, place.id(), replaced);
      if (twin != RowId::None) return {index->id(), twin};
    }
  }
  fragment.insert(place, row);
  entries.keep();
  if (replaced == RowId::None) fragment.tally(&ChangeCounts::inserted);
  undo_.add_insert(fragment, *place.chunk, place.slot);
  last_written_row_ = place.id();
  redo_.insert(table, last_written_row_, row);
  return {};
}

// A row other than these two that has key_ in the newest state, whatever the snapshot sees.
RowId Transaction::find_twin(Table& table, const Index& index, Fragment& home, bool seen_at_home, RowId row,
                             RowId replaced) {
  const std::string_view key = key_.bytes();
  for (const auto& fragment : table.fragments()) {
    if (fragment.get() == &home ? !seen_at_home : index.partition_key_place().has_value()) continue;
    enter(table, *fragment, LockMode::AccessShare);
    for (KeyTree::Cursor at = index.part(*fragment).tree.seek(key); at.valid() && at.has_key(key); at.next()) {
      const RowId other{at.row()};
      if (other == row || other == replaced) continue;
      const Chunk& chunk = fragment->chunk_holding(other);
      const TransactionId blocker = find_blocker(chunk.versions().newest(slot_of(other)), view_.own, Kind::Insert);
      if (blocker != TransactionId::None) store_.timeline.throw_blocked_by(blocker);
      if (!chunk.is_deleted(slot_of(other))) return other;
    }
  }
  return RowId::None;
}

bool Transaction::has_duplicate(Table& table, StorageId id, std::span<const Value> key, bool wait) {
  const Index* index = table.find_index(id);
  if (index == nullptr) throw Retry{Retry::Reason::StaleSchema};
  const std::vector<ColumnPosition>& columns = index->schema().columns;
  const auto value_of = [&](ColumnPosition column) -> const Value& {
    return key[std::ranges::find(columns, column) - columns.begin()];
  };
  if (!index->encode(key_, value_of)) return false;
  const std::optional<size_t> place = index->partition_key_place();
  size_t rows = 0;
  for (const auto& fragment :
       place ? table.fragments().subspan(table.fragment_number_for(key[*place]), 1) : table.fragments()) {
    enter(table, *fragment, LockMode::AccessShare);
    for (auto at = index->part(*fragment).tree.seek(key_.bytes()); at.valid() && at.has_key(key_.bytes()); at.next()) {
      const Chunk& chunk = fragment->chunk_holding(RowId{at.row()});
      const uint32_t slot = slot_of(RowId{at.row()});
      const TransactionId blocker = find_blocker(chunk.versions().newest(slot), view_.own, Kind::Insert);
      if (blocker != TransactionId::None && wait) store_.timeline.throw_blocked_by(blocker);
      if (blocker != TransactionId::None || !chunk.is_deleted(slot)) ++rows;
    }
  }
  return rows > 1;
}

Transaction::Outcome Transaction::update(Table& table, RowId row, std::span<const ColumnPosition> columns,
                                         const Value* values, Conflict& conflict) {
  const RowPlace place = enter_row(table, row, LockMode::RowExclusive);
  if (!claim(place, Kind::Update)) return Outcome::Gone;
  table.workload().note_row(AccessKind::Update, columns);
  place.fragment->tally(&ChangeCounts::updated);
  if (changes_key(place, columns, values)) return move_row(table, place, columns, values, conflict);

  Chunk& chunk = *place.chunk;
  Version& version = undo_.add(Kind::Update, *place.fragment, chunk, place.slot, static_cast<uint16_t>(columns.size()));
  OldValue* old_values = version.old_values().data();
  // The record grows with the row, in case a write throws.
  for (version.value_count = 0; version.value_count < columns.size(); ++version.value_count) {
    const ColumnPosition column = columns[version.value_count];
    const Value old = chunk.read(place.slot, column);
    chunk.write(place.slot, column, values[version.value_count]);
    old_values[version.value_count] = {old.datum, old.is_null, chunk.owns_bytes(column, old), column};
  }
  place.fragment->count_change(0);
  last_written_row_ = row;
  redo_.update(table, row, columns, values);
  return Outcome::Done;
}

Transaction::Outcome Transaction::move_row(Table& table, const RowPlace& place, std::span<const ColumnPosition> columns,
                                           const Value* values, Conflict& conflict) {
  claim(place, Kind::Delete);
  moved_row_.resize(table.schema().columns.size());
  for (ColumnPosition column = 0; column < moved_row_.size(); ++column) {
    moved_row_[column] = place.chunk->read(place.slot, column);
  }
  for (size_t i = 0; i < columns.size(); ++i) moved_row_[columns[i]] = values[i];
  conflict = add_row(table, moved_row_.data(), place.id());
  if (conflict) return Outcome::Duplicate;
  delete_row(table, place);
  return Outcome::Done;
}

bool Transaction::remove(Table& table, RowId row) {
  const RowPlace place = enter_row(table, row, LockMode::RowExclusive);
  if (!claim(place, Kind::Delete)) return false;
  delete_row(table, place);
  place.fragment->tally(&ChangeCounts::deleted);
  return true;
}

void Transaction::delete_row(const Table& table, const RowPlace& place) {
  undo_.add(Kind::Delete, *place.fragment, *place.chunk, place.slot);
  place.chunk->set_deleted(place.slot, true);
  place.fragment->count_change(-1);
  redo_.remove(table, place.id());
}

bool Transaction::replay_insert(Table& table, RowId row, const Value* values) {
  const RowPlace former = enter_row(table, row, LockMode::RowExclusive);
  Fragment& fragment = *former.fragment;
  const auto is_taken = [&] {
    const Chunk* chunk = fragment.chunk(chunk_of(row));
    if (chunk == nullptr || former.slot >= chunk->size()) return false;
    check_stored(chunk->is_deleted(former.slot), "row id");
    return chunk->versions().newest(former.slot) != nullptr;
  };
  if (is_taken()) {
    fragment.domain().collect(store_.timeline.horizon(), SIZE_MAX);
    if (is_taken()) return false;
  }
  undo_.check_room();
  table.workload().note_row(AccessKind::Insert, {});
  const RowPlace place = fragment.place_at(row);
  PendingEntries entries(place, values, key_);
  for (Index* index : fragment.indexes()) entries.add(*index);
  fragment.insert(place, values);
  entries.keep();
  undo_.add_insert(fragment, *place.chunk, place.slot);
  return true;
}

void Transaction::replay_update(Table& table, RowId row, std::span<const ColumnPosition> columns, const Value* values) {
  const RowPlace place = enter_row(table, row, LockMode::RowExclusive);
  check_stored(place.holds_row(), "row id");
  if (changes_key(place, columns, values)) {
    // The primary has let go of a dropped index that is kept here for an old snapshot.
    for (Index* index = table.newest_index(); index != nullptr; index = index->older()) {
      if (index->state().dropped && !index->state().committed) place.fragment->detach(*index);
    }
    check_stored(!changes_key(place, columns, values), "update of a key");
  }
  Conflict none;
  update(table, row, columns, values, none);
}

void Transaction::replay_delete(Table& table, RowId row) {
  check_stored(enter_row(table, row, LockMode::RowExclusive).holds_row(), "row id");
  remove(table, row);
}

bool Transaction::lock(Table& table, RowId row, bool exclusive, bool wait) {
  const Kind kind = exclusive ? Kind::ExclusiveLock : Kind::SharedLock;
  const RowPlace place = enter_row(table, row, LockMode::RowShare);
  if (!wait && place.chunk != nullptr &&
      find_blocker(place.chunk->versions().newest(place.slot), view_.own, kind) != TransactionId::None) {
    return false;
  }
  if (claim(place, kind)) add_lock(place, kind);
  return true;
}

bool Transaction::lock_key(Table& table, RowId row) {
  const RowPlace place = enter_row(table, row, LockMode::RowShare);
  if (!claim(place, Kind::KeyLock)) return false;
  add_lock(place, Kind::KeyLock);
  return true;
}

void Transaction::add_lock(const RowPlace& place, Kind kind) {
  // Locking a row again and again, as the check of a foreign key does, must not lengthen its chain.
  const Version* linked = place.chunk->versions().newest(place.slot);
  for (; linked != nullptr && !is_committed(linked->stamp); linked = linked->older) {
    if (linked->stamp == view_.own && linked->kind == kind) return;
  }
  if (!undo_.has_recent(kind, *place.chunk, place.slot)) undo_.add(kind, *place.fragment, *place.chunk, place.slot);
}

void Transaction::read(Table& table, RowId row, std::span<const ColumnPosition> columns, Value* out) {
  const RowPlace place = enter_row(table, row, LockMode::AccessShare);
  FIRN_ASSERT(place.chunk != nullptr);
  for (size_t i = 0; i < columns.size(); ++i)
    out[i] = place.chunk->read_as_seen(place.slot, {.own = view_.own}, columns[i]);
}

}  // namespace firn::storage
