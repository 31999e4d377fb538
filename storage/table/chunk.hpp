// A Chunk is up to 2^16 rows of a fragment, which keep their slots. Each column group is either hot, and then written
// in place, or frozen and read from one of the chunk's blocks. It holds the newest state of every row; older ones are
// in the rows' version chains. All access is under the fragment's token.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "storage/block/data_block.hpp"
#include "storage/durability/block_files.hpp"
#include "storage/memory/string_heap.hpp"
#include "storage/table/layout.hpp"
#include "storage/table/temperature.hpp"
#include "storage/table/version_map.hpp"
#include "storage/transaction/version.hpp"

namespace firn::storage {

class Chunk {
 public:
  // Where a column's bytes are. A thawed column keeps its block, since its strings may point there. So may readers,
  // which is why freezing hands back the backings that it replaces.
  struct Backing {
    std::shared_ptr<StoredBlock> block;
    uint16_t index = 0;  // Among the block's columns.
    std::unique_ptr<StringHeap> heap;
  };

  Chunk(const Layout& layout, uint32_t number);

  const Layout& layout() const { return layout_; }
  uint32_t number() const { return number_; }
  uint32_t size() const { return size_; }
  uint32_t capacity() const { return capacity_; }
  bool is_frozen(ColumnPosition column) const { return columns_[column].values == nullptr; }
  bool has_hot_columns() const { return frozen_columns_ < columns_.size(); }
  bool has_frozen_columns() const { return frozen_columns_ > 0; }
  bool is_group_frozen(uint16_t group) const { return groups_[group].data() == nullptr; }
  // Null while it is hot.
  const BlockColumn* frozen_column(ColumnPosition column) const { return columns_[column].frozen; }
  const Backing& backing(ColumnPosition column) const { return backings_[column]; }
  const HotBuffer& hot_group(uint16_t group) const { return groups_[group]; }
  // One that is not worth a block. It also grows rather than reuse slots, and thaws rather than get a successor, so
  // that a small table stays in one chunk and in the order of its inserts.
  bool is_small() const { return size_ < std::min<uint32_t>(1024, layout_.chunk_rows); }
  std::vector<std::shared_ptr<StoredBlock>> blocks() const;
  size_t frozen_bytes() const;
  size_t hot_bytes() const;
  // These only grow, also when a change is undone.
  uint64_t column_changes(ColumnPosition column) const { return columns_[column].changes; }
  uint64_t inserts() const { return inserts_; }
  uint64_t deletes() const { return deletes_; }

  // The newest state, committed or not.
  Value read(uint32_t slot, ColumnPosition position) const {
    const Column& column = columns_[position];
    if (column.values == nullptr) return column.frozen->read(slot);
    return {load_datum(column.physical, column.scale, column.cell(slot)),
            column.nulls != nullptr && column.nulls[slot] != 0};
  }
  bool is_deleted(uint32_t slot) const { return deleted_count_ > 0 && (deleted_[slot / 64] >> slot % 64 & 1) != 0; }
  uint32_t deleted_count() const { return deleted_count_; }
  const uint64_t* deleted_bitmap() const { return deleted_.data(); }
  ColumnData hot_column(ColumnPosition position) const;
  // As unpack(), whether the column is hot or frozen.
  bool unpack_column(ColumnPosition position, const Selection& selection, void* values, uint8_t* nulls) const;
  void prefetch(uint32_t slot, std::span<const ColumnPosition> columns) const {
    for (const ColumnPosition position : columns) {
      if (is_frozen(position)) {
        columns_[position].frozen->prefetch(slot);
      } else {
        __builtin_prefetch(columns_[position].cell(slot));
      }
    }
  }

  // The state that a view sees. read_visible() returns false, and may leave anything in `out`, if the row is not there.
  VersionMap& versions() { return versions_; }
  const VersionMap& versions() const { return versions_; }
  bool is_visible(uint32_t slot, View view) const { return read_visible(slot, view, {}, nullptr); }
  bool read_visible(uint32_t slot, View view, std::span<const ColumnPosition> columns, Value* out) const {
    const Version* newest = versions_.newest(slot);
    if (newest == nullptr && is_deleted(slot)) return false;
    // In place: copying a value that was just written word by word would wait for those stores.
    for (size_t i = 0; i < columns.size(); ++i) new (out + i) Value(read(slot, columns[i]));
    return newest == nullptr || take_back_unseen(slot, newest, view, columns, out);
  }
  Value read_as_seen(uint32_t slot, View view, ColumnPosition column) const {
    Value value = read(slot, column);
    if (const Version* newest = versions_.newest(slot)) take_back_unseen(slot, newest, view, {&column, 1}, &value);
    return value;
  }

  // Thaws every column, and makes room for this many rows.
  void reserve(uint32_t capacity);
  bool can_append() const { return size_ < capacity_ && frozen_columns_ == 0; }
  // `slot` is vacant, or size(). If it throws, the slot stays so.
  void insert(uint32_t slot, const Value* row);
  // Adds deleted rows, within the capacity.
  void extend(uint32_t size);
  // Thaws the column if need be and copies the value's bytes. Freeing those of the old value is up to the caller.
  void write(uint32_t slot, ColumnPosition position, const Value& value) {
    put_back(slot, position, admit(position, value));
    if (watch_ != nullptr) [[unlikely]] {
      watch_->note(slot);
    }
  }
  // For a value that the cell has held before.
  void put_back(uint32_t slot, ColumnPosition position, const Value& value) noexcept {
    store(columns_[position], slot, value);
    ++columns_[position].changes;
  }
  void set_deleted(uint32_t slot, bool deleted) noexcept;
  // Whether the value refers to bytes that free_bytes() would free.
  bool owns_bytes(ColumnPosition position, const Value& value) const {
    return columns_[position].physical == Physical::Varlen && !value.is_null && is_in_heap(position, value.datum);
  }
  void free_bytes(ColumnPosition position, const Datum& text) noexcept {
    backings_[position].heap->free(Text::view_of(text));
  }
  // Forgets the strings of a deleted row. Filters may look at it, so it must not point to freed bytes.
  void clear_strings(uint32_t slot, bool free) noexcept;

  // A vacant slot is that of a deleted row that no one can see any more.
  void add_vacancy(uint32_t slot, Stamp now);
  Stamp newest_vacancy() const { return newest_vacancy_; }
  bool is_wholly_vacant() const { return vacant_count_ == size_; }
  bool has_reusable_slot() const { return !reusable_slots_.empty(); }
  uint32_t next_reusable_slot() const { return reusable_slots_.back(); }
  void take_vacant_slot(uint32_t slot) noexcept;
  // For good: it is to freeze, or to empty.
  void stop_reusing_slots();

  // A standby may release a chunk that its primary goes on to fill, and then makes it again. An older snapshot sees
  // nothing in the new one, whose counters differ from any that its predecessor had.
  void note_made_again(Stamp now);
  Stamp made_again_at() const { return made_again_at_; }

  // A pinned chunk is neither frozen nor released, so its strings stay in place.
  void pin() { ++pins_; }
  void unpin() { --pins_; }
  bool is_pinned() const { return pins_ > 0; }

  // `block` has all of its rows, and these columns, which make up whole groups. Its other columns are no_column.
  static constexpr ColumnPosition no_column = UINT16_MAX;
  std::vector<Backing> freeze(const std::shared_ptr<StoredBlock>& block, std::span<const ColumnPosition> columns);
  // For recovery: makes the groups that no freeze() has filled hot.
  void thaw_unfilled_groups();

  ChunkHeat& heat() { return heat_; }
  const ChunkHeat& heat() const { return heat_; }
  std::unique_ptr<UpdateWatch>& watch() { return watch_; }

 private:
  struct Column {
    char* cell(uint32_t slot) const { return values + size_t{slot} * stride_bytes; }

    char* values = nullptr;    // Null while frozen.
    uint8_t* nulls = nullptr;  // Null until the first NULL.
    const BlockColumn* frozen = nullptr;
    uint64_t changes = 0;
    uint32_t stride_bytes;
    Physical physical;
    uint8_t scale;
  };

  static void store(Column& column, uint32_t slot, const Value& value) noexcept {
    store_cell(column.physical, column.cell(slot), value.is_null ? Datum{} : value.datum);
    if (column.nulls != nullptr) column.nulls[slot] = value.is_null ? 1 : 0;
  }
  // Does all that can fail about storing a value, and returns it as it is to be stored.
  [[gnu::always_inline]] Value admit(ColumnPosition position, const Value& value) {
    const Column& column = columns_[position];
    if (column.values == nullptr) [[unlikely]] {
      thaw(layout_.columns[position].group);
    }
    if (value.is_null) {
      if (column.nulls == nullptr) resize_nulls(position, capacity_);
    } else if (column.physical == Physical::Varlen && !Text::of(value.datum).is_inline()) {
      return {copy_bytes(position, value.datum)};
    }
    return value;
  }
  Datum copy_bytes(ColumnPosition position, const Datum& text);
  bool is_in_heap(ColumnPosition position, const Datum& text) const;
  bool take_back_unseen(uint32_t slot, const Version* newest, View view, std::span<const ColumnPosition> columns,
                        Value* out) const;
  void thaw(uint16_t group);
  void thaw_column(ColumnPosition position, char* cells);
  void set_group(uint16_t group, HotBuffer buffer);
  void resize_nulls(ColumnPosition position, uint32_t capacity);

  // What every point access needs comes first.
  std::vector<Column> columns_;
  std::unique_ptr<UpdateWatch> watch_;
  uint32_t size_ = 0;
  uint32_t capacity_ = 0;
  uint32_t frozen_columns_;
  uint32_t deleted_count_ = 0;
  const uint32_t number_;
  VersionMap versions_;

  const Layout& layout_;
  uint64_t inserts_ = 0;
  uint64_t deletes_ = 0;
  Stamp newest_vacancy_{};
  Stamp made_again_at_{};
  uint32_t vacant_count_ = 0;
  uint32_t pins_ = 0;
  std::vector<uint64_t> deleted_;
  std::vector<uint16_t> reusable_slots_;  // The vacant ones, if it reuses them.
  bool reuses_slots_ = true;
  std::vector<HotBuffer> groups_;
  std::vector<HotBuffer> nulls_;
  std::vector<Backing> backings_;
  ChunkHeat heat_;
};

}  // namespace firn::storage
