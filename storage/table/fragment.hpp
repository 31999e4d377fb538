// A Fragment is the part of a table that lies in one partition: its chunks, and a tree of each index. All access is
// under its domain's token, unless noted.
#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "common/change_counts.hpp"
#include "storage/table/chunk.hpp"
#include "storage/table/row_id.hpp"
#include "storage/transaction/domain.hpp"

namespace firn::storage {

class Fragment;
class Index;
class Table;
class Timeline;

struct RowPlace {
  inline RowId id() const;
  // In the newest state.
  bool holds_row() const { return chunk != nullptr && slot < chunk->size() && !chunk->is_deleted(slot); }

  Fragment* fragment;
  Chunk* chunk;
  uint32_t slot;
};

class alignas(64) Fragment {
 public:
  Fragment(Table& table, uint16_t number, Domain& domain, Timeline& timeline);

  Table& table() const { return table_; }
  uint16_t number() const { return number_; }
  Domain& domain() const { return domain_; }
  uint32_t chunk_count() const { return static_cast<uint32_t>(chunks_.size()); }
  // Null for one that has been released. Only a standby uses its number again.
  Chunk* chunk(uint32_t number) const { return number < chunks_.size() ? chunks_[number].get() : nullptr; }
  // Of a row that an index entry refers to.
  Chunk& chunk_holding(RowId row) const { return *chunks_[chunk_of(row)]; }
  template <class Visit>
  void for_each_chunk(Visit visit) const {
    for (const std::unique_ptr<Chunk>& chunk : chunks_) {
      if (chunk != nullptr) visit(*chunk);
    }
  }

  // Where the next row will go. It stays free until insert().
  RowPlace next_place() {
    if (tail_ != nullptr && tail_->can_append()) return {this, tail_, tail_->size()};
    return make_room();
  }
  // On a standby: the place that the primary chose. The slot is vacant or new.
  RowPlace place_at(RowId row);
  void insert(const RowPlace& place, const Value* row) {
    const bool reused = place.slot < place.chunk->size();
    place.chunk->insert(place.slot, row);
    if (reused) place.chunk->take_vacant_slot(place.slot);
    count_change(1);
  }
  // Removes the last traces of a deleted row that no one can see: its index entries, its strings if `free_strings`, and
  // perhaps the whole chunk.
  void vacate(Chunk& chunk, uint32_t slot, bool free_strings);
  void release_if_vacant(Chunk& chunk);
  void freeze(Chunk& chunk, const std::shared_ptr<StoredBlock>& block, std::span<const ColumnPosition> columns);
  // Whether new rows would be appended to it.
  bool takes_inserts(const Chunk& chunk) const {
    return &chunk == tail_ && !chunk.has_frozen_columns() && chunk.size() < layout_.chunk_rows;
  }
  // For a dropped table that no snapshot sees. Plans in idle sessions may refer to it for much longer.
  void release_rows();

  // The indexes that have an entry for every row here that is not vacant.
  std::span<Index* const> indexes() const { return indexes_; }
  void attach(Index& index);
  void detach(Index& index);
  bool is_key_column(ColumnPosition column) const { return key_uses_[column] > 0; }
  // Makes a column one whose change moves the row.
  void add_key_column(ColumnPosition column) { ++key_uses_[column]; }

  // The two counts may be read without the token.
  uint64_t rows() const { return rows_.load(std::memory_order_relaxed); }
  uint64_t changes() const { return changes_.load(std::memory_order_relaxed); }
  void count_change(int64_t added_rows) {
    rows_.store(rows() + added_rows, std::memory_order_relaxed);
    changes_.store(changes() + 1, std::memory_order_relaxed);
  }
  // What statements have done, however it was carried out. tallied() needs no token.
  void tally(int64_t ChangeCounts::* count) {
    std::atomic_ref(tallies_.*count).store(tallies_.*count + 1, std::memory_order_relaxed);
  }
  int64_t tallied(int64_t ChangeCounts::* count) {
    return std::atomic_ref(tallies_.*count).load(std::memory_order_relaxed);
  }

  // Recovery fills chunks directly, and then has the fragment take stock.
  Chunk& make_chunk(uint32_t number);
  void grow(Chunk& chunk, uint32_t rows) const;
  void finish_recovery();

 private:
  RowPlace make_room();
  Chunk* find_reusable_chunk();
  void release(uint32_t number);
  void add_vacancy(Chunk& chunk, uint32_t slot);

  Domain& domain_;
  std::vector<std::unique_ptr<Chunk>> chunks_;
  Chunk* tail_ = nullptr;  // The last of chunks_.
  const uint16_t number_;
  bool has_followed_ = false;  // Whether a primary has placed rows here.
  std::vector<Index*> indexes_;
  std::vector<uint32_t> key_uses_;
  Table& table_;
  const Layout& layout_;
  Timeline& timeline_;
  std::vector<uint32_t> chunks_with_vacancies_;  // Some may have lost them since.
  std::atomic<uint64_t> rows_ = 0;
  std::atomic<uint64_t> changes_ = 0;
  ChangeCounts tallies_;
};

RowId RowPlace::id() const { return make_row_id(fragment->number(), chunk->number(), slot); }

}  // namespace firn::storage
