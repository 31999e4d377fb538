#include "engine/reuse/lineage/seen_chunk.hpp"

#include <algorithm>
#include <array>

#include "storage/transaction/read_access.hpp"

namespace firn::engine::reuse {
namespace {

using storage::Chunk;
using storage::ReadAccess;
using storage::Selection;
using storage::Version;

constexpr uint32_t page_rows = Selection::max_rows;
// Copying so many values keeps writers out for a few microseconds.
constexpr uint32_t rows_per_hold = 8 * page_rows;

constexpr std::array<uint8_t, page_rows> none_null{};

struct PageBuffer {
  alignas(64) std::array<char, page_rows * sizeof(Datum)> cells;
  std::array<uint8_t, page_rows> nulls;
};

}  // namespace

// Consecutive values of one column.
struct SeenChunk::Page {
  Value read(const storage::ColumnLayout& layout, uint32_t offset) const {
    return {storage::load_datum(layout.physical, layout.scale, cells + offset * width_bytes(layout.physical)),
            nulls[offset] != 0};
  }

  uint32_t first;
  uint32_t rows;
  const char* cells;
  const uint8_t* nulls;
};

uint32_t BaseValues::size() const { return block_ != nullptr ? block_->rows() : static_cast<uint32_t>(copy_.size()); }

Value BaseValues::read(uint32_t slot) const { return block_ != nullptr ? block_->read(slot) : copy_.read(slot); }

SeenChunk::SeenChunk(const storage::Reader& reader, storage::Fragment& fragment, uint32_t number,
                     std::span<const ColumnPosition> positions)
    : columns(positions.size()), reader_(reader), fragment_(fragment), number_(number), positions_(positions) {
  const ReadAccess access(reader, fragment.table(), fragment);
  const Chunk* chunk = fragment.chunk(number);
  if (chunk == nullptr) return;
  size = chunk->size();
  inserts = chunk->inserts();
  deletes = chunk->deletes();
  is_thinning = reuse::is_thinning(*chunk);
  visible = SlotSet(size);
  if (chunk->deleted_count() > 0) visible.remove_marked(chunk->deleted_bitmap());
  for (size_t i = 0; i < positions.size(); ++i) {
    columns[i] = {chunk->column_changes(positions[i]), chunk->is_frozen(positions[i])};
    if (const Chunk::Backing& backing = chunk->backing(positions[i]); backing.block != nullptr) {
      columns[i].block = &backing.block->block().column(backing.index);
      columns[i].block_number = backing.block->number();
    }
  }
  chunk->versions().for_each(0, size, [&](uint32_t slot, const Version* newest) {
    for_each_unseen(newest, ReadAccess::view_of(reader), [&](const Version& unseen) {
      visible.set(slot, unseen.kind != Version::Kind::Insert);
      if (unseen.kind != Version::Kind::Update) deletes = uncounted;
      for (const storage::OldValue& old : unseen.old_values()) {
        const size_t column = std::ranges::find(positions, old.column) - positions.begin();
        if (column < columns.size()) columns[column].changes = uncounted;
      }
    });
  });
}

// A page that lies densely in the chunk, with no row that the reader sees otherwise, is visited in place.
void SeenChunk::for_each_page(size_t column, FunctionRef<void(const Page&)> visit) const {
  const ColumnPosition position = positions_[column];
  const Physical physical = fragment_.table().layout().columns[position].physical;
  const uint32_t width = width_bytes(physical);
  PageBuffer buffer;
  Selection selection;
  for (uint32_t first = 0; first < size;) {
    const ReadAccess access(reader_, fragment_.table(), fragment_);
    const Chunk* chunk = fragment_.chunk(number_);
    // It has been released, and on a standby perhaps made again. The reader saw no row in it.
    if (chunk == nullptr || chunk->size() < size) return;
    for (const uint32_t end = std::min(size, first + rows_per_hold); first < end; first += page_rows) {
      const uint32_t rows = std::min(page_rows, size - first);
      bool has_versions = false;
      chunk->versions().for_each(first, first + rows, [&](uint32_t, const Version*) { has_versions = true; });
      const storage::ColumnData hot = chunk->hot_column(position);
      if (!has_versions && !chunk->is_frozen(position) && hot.stride_bytes == width) {
        visit({first, rows, hot.at(first), hot.nulls != nullptr ? hot.nulls + first : none_null.data()});
        continue;
      }
      selection.reset(first, rows);
      selection.finish();
      if (!chunk->unpack_column(position, selection, buffer.cells.data(), buffer.nulls.data())) buffer.nulls = {};
      chunk->versions().for_each(first, first + rows, [&](uint32_t slot, const Version*) {
        const Value value = chunk->read_as_seen(slot, ReadAccess::view_of(reader_), position);
        storage::store_cell(physical, &buffer.cells[(slot - first) * width], value.is_null ? Datum{} : value.datum);
        buffer.nulls[slot - first] = value.is_null ? 1 : 0;
      });
      visit({first, rows, buffer.cells.data(), buffer.nulls.data()});
    }
  }
}

std::vector<Patch> SeenChunk::differences(size_t column, const BaseValues& base) const {
  std::vector<Patch> patches;
  for_each_page(column, [&](const Page& seen) { compare(column, seen, base, patches); });
  return patches;
}

// Equal cells are equal values even if they are pointers, since the base's bytes do not change.
void SeenChunk::compare(size_t column, const Page& seen, const BaseValues& base, std::vector<Patch>& patches) const {
  const storage::ColumnLayout& layout = fragment_.table().layout().columns[positions_[column]];
  const uint32_t width = width_bytes(layout.physical);
  PageBuffer buffer;
  Page old{seen.first, std::min(seen.rows, base.size() - std::min(base.size(), seen.first)), buffer.cells.data(),
           none_null.data()};
  if (old.rows > 0 && base.block_ != nullptr) {
    Selection selection;
    selection.reset(old.first, old.rows);
    selection.finish();
    if (base.block_->unpack(selection, buffer.cells.data(), buffer.nulls.data())) old.nulls = buffer.nulls.data();
  } else if (old.rows > 0) {
    if (base.copy_.nulls() != nullptr) old.nulls = base.copy_.nulls() + old.first;
    if (layout.physical != Physical::Varlen) old.cells = base.copy_.cell(old.first);
    for (uint32_t offset = 0; layout.physical == Physical::Varlen && offset < old.rows; ++offset)
      storage::store_unaligned(&buffer.cells[offset * width], base.copy_.read(old.first + offset).datum);
  }
  const auto is_equal = [&](uint32_t begin, uint32_t end) {
    return end <= old.rows &&
           std::memcmp(seen.cells + begin * width, old.cells + begin * width, (end - begin) * width) == 0 &&
           (seen.nulls == old.nulls || std::memcmp(seen.nulls + begin, old.nulls + begin, end - begin) == 0);
  };
  if (is_equal(0, seen.rows)) return;

  constexpr uint32_t run_rows = 32;
  for (uint32_t begin = 0; begin < seen.rows; begin += run_rows) {
    const uint32_t end = std::min(begin + run_rows, seen.rows);
    if (is_equal(begin, end)) continue;
    for (uint32_t offset = begin; offset < end; ++offset) {
      if (!visible.contains(seen.first + offset)) continue;
      const Value value = seen.read(layout, offset);
      if (offset >= old.rows || !is_identical(layout, value, old.read(layout, offset)))
        patches.push_back({static_cast<uint16_t>(seen.first + offset), value});
    }
  }
}

std::string SeenChunk::copy(size_t column) const {
  const storage::ColumnLayout& layout = fragment_.table().layout().columns[positions_[column]];
  ColumnPacker packer(layout.type, size);
  for_each_page(column, [&](const Page& page) {
    if (layout.physical != Physical::Varlen) {
      const bool has_nulls = std::memcmp(page.nulls, none_null.data(), page.rows) != 0;
      return packer.add_cells(page.cells, has_nulls ? page.nulls : nullptr, page.rows);
    }
    for (uint32_t offset = 0; offset < page.rows; ++offset)
      packer.add(visible.contains(page.first + offset) ? page.read(layout, offset) : Value::null());
  });
  std::string bytes;
  packer.append_to(bytes);
  return bytes;
}

void SeenChunk::read(std::span<const uint16_t> slots, Value* out, size_t stride) const {
  constexpr size_t slots_per_hold = 512;
  for (size_t first = 0; first < slots.size(); first += slots_per_hold) {
    const ReadAccess access(reader_, fragment_.table(), fragment_);
    const Chunk& chunk = *fragment_.chunk(number_);
    for (const uint16_t slot : slots.subspan(first, std::min(slots_per_hold, slots.size() - first))) {
      chunk.read_visible(slot, ReadAccess::view_of(reader_), positions_, out);
      out += stride;
    }
  }
}

bool is_thinning(const storage::Chunk& chunk) { return chunk.deleted_count() > chunk.size() / 4; }

}  // namespace firn::engine::reuse
