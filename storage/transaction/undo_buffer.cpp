#include "storage/transaction/undo_buffer.hpp"

#include <algorithm>
#include <utility>

#include "storage/memory/data_memory.hpp"
#include "storage/table/fragment.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

// An idle connection keeps no more than this from its largest transaction.
constexpr size_t most_kept_versions = 4096;

}  // namespace

bool UndoBuffer::has_recent(Version::Kind kind, const Chunk& chunk, uint32_t slot) const {
  constexpr size_t recent = 8;
  return std::ranges::any_of(versions().last(std::min(recent, size())), [&](const Version* version) {
    return version->slot == slot && version->chunk == &chunk && version->kind == kind;
  });
}

void UndoBuffer::count_memory() {
  data_memory::charge(arena_.size_bytes() - counted_bytes_);
  counted_bytes_ = arena_.size_bytes();
}

void UndoBuffer::link(Stamp own) {
  for (; linked_ < versions_.size(); ++linked_) versions_[linked_]->link(own);
  sealed_ = linked_;
}

void UndoBuffer::roll_back_to(size_t size) {
  for (; versions_.size() > size; versions_.pop_back()) {
    Version& version = *versions_.back();
    if (linked_ == versions_.size()) {
      version.unlink();
      --linked_;
    }
    undo(version);
  }
  sealed_ = versions_.size();
  if (versions_.empty()) arena_.reset();
}

void UndoBuffer::undo(const Version& version) {
  Chunk& chunk = *version.chunk;
  Fragment& fragment = *version.fragment;
  if (version.kind == Version::Kind::Insert) {
    for (uint32_t slot = version.end_slot(); slot-- > version.slot;) {
      for (const ColumnPosition column : chunk.layout().varlen_columns) adopt_orphan(version, column, slot);
      chunk.set_deleted(slot, true);
      fragment.count_change(-1);
      fragment.vacate(chunk, slot, false);
    }
  } else if (version.kind == Version::Kind::Delete) {
    chunk.set_deleted(version.slot, false);
    fragment.count_change(1);
  }
  for (const OldValue& old : version.old_values()) {
    adopt_orphan(version, old.column, version.slot);
    chunk.put_back(version.slot, old.column, old.value());
  }
}

void UndoBuffer::adopt_orphan(const Version& version, ColumnPosition column, uint32_t slot) {
  const Value value = version.chunk->read(slot, column);
  if (!version.chunk->owns_bytes(column, value)) return;
  orphans_.push_back(
      {version.fragment->table().shared_from_this(), version.fragment, version.chunk, column, value.datum});
  version.chunk->pin();
}

void UndoBuffer::commit(Stamp stamp, bool keep_versions) {
  while (linked_ > 0) versions_[--linked_]->unlink();
  size_t kept_bytes = 0;
  for (const Version* version : versions_) {
    if (version->is_lock()) continue;
    Domain& domain = version->fragment->domain();
    const RowPlace first{version->fragment, version->chunk, version->slot};
    domain.commits.note_changed(version->fragment->table().id(), first.id(), version->row_count);
    // Versions are forgotten in commit order, so these have to queue behind any that are still waiting.
    if (keep_versions || domain.oldest_version() != nullptr) {
      domain.keep_version(*version, stamp);
      kept_bytes += version->size_bytes();
    } else {
      version->forget();
    }
  }
  if (kept_bytes > 0) data_memory::add_versions(kept_bytes);
}

void UndoBuffer::clear() {
  if (!orphans_.empty()) {
    for (const Orphan& orphan : std::exchange(orphans_, {})) {
      orphan.chunk->free_bytes(orphan.column, orphan.text);
      orphan.chunk->unpin();
      orphan.fragment->release_if_vacant(*orphan.chunk);
    }
  }
  if (!versions_.empty()) arena_.reset();
  if (counted_bytes_ > uncounted_bytes)
    data_memory::refund(std::exchange(counted_bytes_, uncounted_bytes) - uncounted_bytes);
  if (versions_.capacity() > most_kept_versions) versions_ = std::vector<Version*>();

  versions_.clear();
  linked_ = sealed_ = 0;
}

}  // namespace firn::storage
