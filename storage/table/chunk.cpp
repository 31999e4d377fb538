#include "storage/table/chunk.hpp"

#include <algorithm>
#include <utility>

#include "common/assert.hpp"

namespace firn::storage {
namespace {

// Inline, and harmless to compare as a string or as a numeric.
constexpr Datum blank_text = small_numeric::make(0, 0);

size_t bitmap_words(uint32_t rows) { return (rows + 63) / 64; }

}  // namespace

Chunk::Chunk(const Layout& layout, uint32_t number)
    : frozen_columns_(static_cast<uint32_t>(layout.columns.size())),
      number_(number),
      layout_(layout),
      groups_(layout.group_bytes.size()),
      nulls_(layout.columns.size()),
      backings_(layout.columns.size()) {
  heat_.groups.resize(groups_.size());
  columns_.reserve(layout.columns.size());
  for (const ColumnLayout& column : layout.columns) {
    columns_.push_back(
        {.stride_bytes = layout.group_bytes[column.group], .physical = column.physical, .scale = column.scale});
  }
}

size_t Chunk::hot_bytes() const {
  size_t total = deleted_.size() * sizeof(uint64_t);
  for (const Backing& backing : backings_) total += backing.heap == nullptr ? 0 : backing.heap->size_bytes();
  for (const HotBuffer& group : groups_) total += group.size_bytes();
  for (const HotBuffer& nulls : nulls_) total += nulls.size_bytes();
  return total;
}

std::vector<std::shared_ptr<StoredBlock>> Chunk::blocks() const {
  std::vector<std::shared_ptr<StoredBlock>> found;
  for (const Backing& backing : backings_) {
    if (backing.block != nullptr && std::ranges::count(found, backing.block) == 0) found.push_back(backing.block);
  }
  return found;
}

size_t Chunk::frozen_bytes() const {
  size_t total = 0;
  for (const auto& stored : blocks()) total += stored->block().size_bytes();
  return total;
}

ColumnData Chunk::hot_column(ColumnPosition position) const {
  const Column& column = columns_[position];
  return {layout_.columns[position].type, column.values, column.stride_bytes, column.nulls};
}

bool Chunk::unpack_column(ColumnPosition position, const Selection& selection, void* values, uint8_t* nulls) const {
  return is_frozen(position) ? columns_[position].frozen->unpack(selection, values, nulls)
                             : unpack(hot_column(position), selection, values, nulls);
}

bool Chunk::take_back_unseen(uint32_t slot, const Version* newest, View view, std::span<const ColumnPosition> columns,
                             Value* out) const {
  bool exists = !is_deleted(slot);
  for_each_unseen(newest, view, [&](const Version& version) {
    exists = version.kind != Version::Kind::Insert;
    for (const OldValue& old : version.old_values()) {
      for (size_t i = 0; i < columns.size(); ++i) {
        if (columns[i] == old.column) out[i] = old.value();
      }
    }
  });
  return exists;
}

void Chunk::reserve(uint32_t capacity) {
  capacity = std::max(capacity, capacity_);
  for (uint16_t group = 0; group < groups_.size(); ++group) {
    if (groups_[group].data() == nullptr) thaw(group);
    const size_t row_bytes = layout_.group_bytes[group];
    if (groups_[group].size_bytes() >= capacity * row_bytes) continue;
    HotBuffer larger(capacity * row_bytes);
    std::memcpy(larger.data(), groups_[group].data(), size_ * row_bytes);
    set_group(group, std::move(larger));
  }
  for (ColumnPosition position = 0; position < columns_.size(); ++position) {
    if (columns_[position].nulls != nullptr && capacity > capacity_) resize_nulls(position, capacity);
  }
  deleted_.resize(bitmap_words(capacity));
  capacity_ = capacity;
}

void Chunk::insert(uint32_t slot, const Value* row) {
  FIRN_DEBUG_ASSERT(slot == size_ ? can_append() : is_deleted(slot));
  for (ColumnPosition position = 0; position < columns_.size(); ++position) {
    store(columns_[position], slot, admit(position, row[position]));
  }
  ++inserts_;
  if (slot == size_) {
    ++size_;
  } else {
    set_deleted(slot, false);
  }
}

void Chunk::extend(uint32_t size) {
  if (size <= size_) return;
  FIRN_ASSERT(can_append() && size <= capacity_);
  for (uint16_t group = 0; group < groups_.size(); ++group) {
    const size_t row_bytes = layout_.group_bytes[group];
    std::memset(groups_[group].data() + size_ * row_bytes, 0, (size - size_) * row_bytes);
  }
  ++inserts_;
  while (size_ < size) set_deleted(size_++, true);
}

void Chunk::set_deleted(uint32_t slot, bool deleted) noexcept {
  if (is_deleted(slot) == deleted) return;
  deleted_[slot / 64] ^= uint64_t{1} << slot % 64;
  deleted_count_ += deleted ? 1 : -1;
  ++deletes_;
}

Datum Chunk::copy_bytes(ColumnPosition position, const Datum& text) {
  std::unique_ptr<StringHeap>& heap = backings_[position].heap;
  if (heap == nullptr) heap = std::make_unique<StringHeap>();
  // Only the pointer changes; the size and the prefix stay.
  return {text.low, std::bit_cast<int64_t>(heap->copy(Text::view_of(text)).data())};
}

bool Chunk::is_in_heap(ColumnPosition position, const Datum& text) const {
  if (Text::of(text).is_inline()) return false;
  const StoredBlock* stored = backings_[position].block.get();
  if (stored == nullptr) return true;
  const std::string_view block = stored->block().bytes();
  return reinterpret_cast<uintptr_t>(Text::view_of(text).data()) - reinterpret_cast<uintptr_t>(block.data()) >=
         block.size();
}

void Chunk::clear_strings(uint32_t slot, bool free) noexcept {
  for (const ColumnPosition position : layout_.varlen_columns) {
    if (is_frozen(position)) continue;
    const Value value = read(slot, position);
    if (!owns_bytes(position, value)) continue;
    if (free) free_bytes(position, value.datum);
    store(columns_[position], slot, {blank_text});
  }
}

void Chunk::add_vacancy(uint32_t slot, Stamp now) {
  newest_vacancy_ = now;
  ++vacant_count_;
  if (reuses_slots_) reusable_slots_.push_back(static_cast<uint16_t>(slot));
}

// It is the last of the list, or on a standby near that.
void Chunk::take_vacant_slot(uint32_t slot) noexcept {
  --vacant_count_;
  if (!reuses_slots_) return;
  *std::find(reusable_slots_.rbegin(), reusable_slots_.rend(), slot) = reusable_slots_.back();
  reusable_slots_.pop_back();
}

void Chunk::note_made_again(Stamp now) {
  constexpr int bits_for_writes = 24;  // More than one chunk takes between two commits.
  made_again_at_ = now;
  inserts_ = raw(now) << bits_for_writes;
}

void Chunk::stop_reusing_slots() {
  reuses_slots_ = false;
  reusable_slots_ = std::vector<uint16_t>();
}

std::vector<Chunk::Backing> Chunk::freeze(const std::shared_ptr<StoredBlock>& block,
                                          std::span<const ColumnPosition> columns) {
  std::vector<Backing> replaced;
  replaced.reserve(columns.size());
  size_ = capacity_ = block->block().rows();
  deleted_.resize(bitmap_words(size_));
  stop_reusing_slots();
  for (uint16_t index = 0; index < columns.size(); ++index) {
    const ColumnPosition position = columns[index];
    if (position == no_column) continue;
    const uint16_t group = layout_.columns[position].group;
    Column& column = columns_[position];
    if (column.values != nullptr) ++frozen_columns_;
    column.values = nullptr;
    column.nulls = nullptr;
    column.frozen = &block->block().column(index);
    groups_[group] = {};
    nulls_[position] = {};
    heat_.groups[group].temperature = Temperature::Frozen;
    replaced.push_back(std::exchange(backings_[position], {block, index}));
  }
  return replaced;
}

void Chunk::thaw_unfilled_groups() {
  for (uint16_t group = 0; group < groups_.size(); ++group) {
    if (is_group_frozen(group) && frozen_column(layout_.group_columns[group].front()) == nullptr) thaw(group);
  }
}

// A new chunk counts as frozen too, with nothing to unpack.
void Chunk::thaw(uint16_t group) {
  HotBuffer buffer(size_t{capacity_} * layout_.group_bytes[group]);
  const std::vector<ColumnPosition>& members = layout_.group_columns[group];
  if (frozen_column(members.front()) == nullptr) {
    std::memset(buffer.data(), 0, size_t{size_} * layout_.group_bytes[group]);
  } else {
    for (const ColumnPosition position : members)
      thaw_column(position, buffer.data() + layout_.columns[position].offset_bytes);
  }
  set_group(group, std::move(buffer));
  frozen_columns_ -= members.size();
}

void Chunk::thaw_column(ColumnPosition position, char* cells) {
  const Column& column = columns_[position];
  const BlockColumn& frozen = *column.frozen;
  if (frozen.has_nulls()) resize_nulls(position, capacity_);
  const uint32_t width = width_bytes(column.physical);
  Selection selection;
  std::array<Datum, Selection::max_rows> dense;
  for (uint32_t first = 0; first < size_; first += Selection::max_rows) {
    selection.reset(first, std::min(Selection::max_rows, size_ - first));
    const uint32_t rows = selection.finish();
    frozen.unpack(selection, dense.data(), column.nulls == nullptr ? nullptr : column.nulls + first);
    const char* from = reinterpret_cast<const char*>(dense.data());
    char* to = cells + size_t{first} * column.stride_bytes;
    if (column.stride_bytes == width) {
      std::memcpy(to, from, size_t{rows} * width);
    } else {
      for (size_t row = 0; row < rows; ++row) std::memcpy(to + row * column.stride_bytes, from + row * width, width);
    }
  }
}

void Chunk::set_group(uint16_t group, HotBuffer buffer) {
  groups_[group] = std::move(buffer);
  for (const ColumnPosition position : layout_.group_columns[group]) {
    columns_[position].values = groups_[group].data() + layout_.columns[position].offset_bytes;
    columns_[position].frozen = nullptr;
  }
}

void Chunk::resize_nulls(ColumnPosition position, uint32_t capacity) {
  HotBuffer buffer(capacity);
  std::memset(buffer.data(), 0, capacity);
  if (columns_[position].nulls != nullptr) std::memcpy(buffer.data(), columns_[position].nulls, size_);
  nulls_[position] = std::move(buffer);
  columns_[position].nulls = reinterpret_cast<uint8_t*>(nulls_[position].data());
}

}  // namespace firn::storage
