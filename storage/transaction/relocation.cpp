// How rows move without anyone noticing. A move is a delete and an insert, and a transaction whose snapshot is older
// than that could not update the row. So rows move only if no snapshot is open once the token is held. One that opens
// later has not read the fragment yet, and may as well find the rows in their new places: the commit keeps no versions.
#include "storage/store_state.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::storage {

std::optional<size_t> Transaction::relocate(Fragment& fragment, uint32_t number, std::span<const uint32_t> slots) {
  if (store_.is_standby() || store_.timeline.horizon() != Stamp::Latest) return std::nullopt;
  begin(Isolation::ReadCommitted);
  try {
    const std::optional<size_t> moved = move_unseen(fragment, number, slots);
    hides_commit_ = true;
    commit(false);
    return moved;
  } catch (const Retry&) {
    abort();
    return std::nullopt;
  } catch (...) {
    abort();
    throw;
  }
}

std::optional<size_t> Transaction::move_unseen(Fragment& fragment, uint32_t number, std::span<const uint32_t> slots) {
  Table& table = fragment.table();
  enter(table, fragment, LockMode::RowExclusive);
  Chunk* chunk = fragment.chunk(number);
  if (chunk == nullptr || !table.state().committed || store_.timeline.horizon() != Stamp::Latest ||
      fragment.domain().oldest_version() != nullptr) {
    return std::nullopt;
  }
  chunk->stop_reusing_slots();
  size_t moved = 0;
  for (const uint32_t slot : slots) {
    if (chunk->is_deleted(slot) || chunk->versions().newest(slot) != nullptr) continue;
    Conflict conflict;
    if (move_row(table, {&fragment, chunk, slot}, {}, nullptr, conflict) == Outcome::Done) ++moved;
  }
  return moved;
}

}  // namespace firn::storage
