// The changes of one open transaction, oldest first. The caller holds the tokens of the rows that a call concerns.
#pragma once

#include <memory>
#include <new>
#include <span>
#include <vector>

#include "common/memory/arena.hpp"
#include "storage/transaction/version.hpp"

namespace firn::storage {

class Table;

class UndoBuffer {
 public:
  Version& add(Version::Kind kind, Fragment& fragment, Chunk& chunk, uint32_t slot, uint16_t value_count = 0) {
    auto* version = new (arena_.allocate(sizeof(Version) + value_count * sizeof(OldValue)))
        Version{.fragment = &fragment, .chunk = &chunk, .slot = slot, .value_count = value_count, .kind = kind};
    versions_.push_back(version);
    return *version;
  }
  void add_insert(Fragment& fragment, Chunk& chunk, uint32_t slot) {
    if (versions_.size() > sealed_) {
      Version& last = *versions_.back();
      if (last.kind == Version::Kind::Insert && last.chunk == &chunk && last.end_slot() == slot) {
        ++last.row_count;
        return;
      }
    }
    add(Version::Kind::Insert, fragment, chunk, slot);
  }

  // Throws 53200 if the records so far do not fit the memory limit. For a point between two changes.
  void check_room() {
    if (arena_.size_bytes() > counted_bytes_) count_memory();
  }

  // Looks at the last few changes only.
  bool has_recent(Version::Kind kind, const Chunk& chunk, uint32_t slot) const;

  std::span<Version* const> versions() const { return versions_; }
  size_t size() const { return versions_.size(); }
  size_t linked_count() const { return linked_; }
  // A size to roll back to.
  size_t seal() { return sealed_ = versions_.size(); }

  // Makes all changes so far known to other transactions.
  void link(Stamp own);
  void roll_back_to(size_t size);
  // These two end the transaction. Without `keep_versions` no snapshot is older than the commit.
  void commit(Stamp stamp, bool keep_versions);
  void clear();

 private:
  // A text that a change wrote and its undoing removed. The transaction may still point to it.
  struct Orphan {
    std::shared_ptr<Table> table;  // With no change left there, nothing keeps others from dropping it.
    Fragment* fragment;
    Chunk* chunk;
    ColumnPosition column;
    Datum text;
  };

  // A small transaction is not worth counting.
  static constexpr size_t uncounted_bytes = 1 << 20;

  void count_memory();
  void undo(const Version& version);
  void adopt_orphan(const Version& version, ColumnPosition column, uint32_t slot);

  Arena arena_;
  std::vector<Version*> versions_;
  size_t counted_bytes_ = uncounted_bytes;
  size_t linked_ = 0;
  size_t sealed_ = 0;  // The runs of inserts before this do not grow.
  std::vector<Orphan> orphans_;
};

}  // namespace firn::storage
