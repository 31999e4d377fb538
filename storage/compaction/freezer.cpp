#include "storage/compaction/freezer.hpp"

#include <algorithm>

#include "common/memory/numa.hpp"
#include "storage/store_state.hpp"
#include "storage/table/fragment.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

// How many old versions the freezer collects under one hold of the token.
constexpr size_t versions_per_hold = 1024;

class Freezer {
 public:
  Freezer(Fragment& fragment, uint32_t number, Timeline& timeline)
      : fragment_(fragment), domain_(fragment.domain()), number_(number), timeline_(timeline) {}
  Freezer(const Freezer&) = delete;
  Freezer& operator=(const Freezer&) = delete;
  ~Freezer() { close_snapshot(); }

  bool begin(std::span<const uint16_t> groups) {
    collect_garbage();
    const TokenHold hold = TokenHold::wait_for(domain_.token, Token::Mode::Shared);
    const Chunk* chunk = fragment_.chunk(number_);
    if (chunk == nullptr || chunk->is_wholly_vacant() || chunk->is_pinned()) return false;
    layout_ = &chunk->layout();
    for (const uint16_t group : groups) {
      if (!chunk->is_group_frozen(group))
        std::ranges::copy(layout_->group_columns[group], std::back_inserter(columns_));
    }
    std::ranges::sort(columns_);
    if (columns_.empty() || has_versions(*chunk)) return false;

    rows_ = chunk->size();
    writes_ = count_writes(*chunk);
    for (uint32_t slot = 0; chunk->deleted_count() > 0 && slot < rows_; ++slot) {
      if (chunk->is_deleted(slot)) vacant_slots_.push_back(slot);
    }
    // The copy points to the chunk's strings, which stay in place while a snapshot could see them.
    timeline_.open_snapshot(snapshot_);
    return true;
  }

  // Null if the chunk has changed.
  std::unique_ptr<DataBlock> compress() {
    std::vector<HotBuffer> buffers;
    std::vector<ColumnData> columns;
    for (const ColumnPosition position : columns_) {
      const ColumnLayout& column = layout_->columns[position];
      const uint32_t width = width_bytes(column.physical);
      char* values = buffers.emplace_back(size_t{rows_} * width).data();
      auto* nulls = reinterpret_cast<uint8_t*>(buffers.emplace_back(rows_).data());
      std::memset(nulls, 0, rows_);
      if (!copy_column(position, values, nulls)) return nullptr;
      fill_vacancies(values, width);
      fill_vacancies(reinterpret_cast<char*>(nulls), 1);
      columns.push_back({column.type, values, width, std::memchr(nulls, 1, rows_) == nullptr ? nullptr : nulls});
    }
    std::unique_ptr<DataBlock> block = DataBlock::build(columns, rows_);
    close_snapshot();
    return block;
  }

  bool install(const std::shared_ptr<StoredBlock>& block) {
    {
      const TokenHold hold = TokenHold::wait_for(domain_.token, Token::Mode::Exclusive);
      Chunk* chunk = unchanged_chunk();
      if (chunk == nullptr) return false;
      fragment_.freeze(*chunk, block, columns_);
    }
    collect_garbage();
    return true;
  }

 private:
  // Locks, and updates of other columns, are no obstacle.
  bool has_versions(const Chunk& chunk) const {
    const auto is_ours = [this](const OldValue& old) { return std::ranges::binary_search(columns_, old.column); };
    bool found = false;
    chunk.versions().for_each(0, chunk.size(), [&](uint32_t, const Version* newest) {
      for (const Version* version = newest; version != nullptr && !found; version = version->older) {
        found = version->kind == Version::Kind::Update ? std::ranges::any_of(version->old_values(), is_ours)
                                                       : !version->is_lock();
      }
    });
    return found;
  }

  // Deletes do not count, since they are kept outside the block.
  uint64_t count_writes(const Chunk& chunk) const {
    uint64_t writes = chunk.inserts();
    for (const ColumnPosition column : columns_) writes += chunk.column_changes(column);
    return writes;
  }

  Chunk* unchanged_chunk() const {
    Chunk* chunk = fragment_.chunk(number_);
    return chunk != nullptr && count_writes(*chunk) == writes_ ? chunk : nullptr;
  }

  bool copy_column(ColumnPosition position, char* values, uint8_t* nulls) const {
    const size_t width = width_bytes(layout_->columns[position].physical);
    const TokenHold hold = TokenHold::wait_for(domain_.token, Token::Mode::Shared);
    const Chunk* chunk = unchanged_chunk();
    if (chunk == nullptr) return false;
    Selection selection;
    for (uint32_t first = 0; first < rows_; first += Selection::max_rows) {
      selection.reset(first, std::min(Selection::max_rows, rows_ - first));
      selection.finish();
      chunk->unpack_column(position, selection, values + first * width, nulls + first);
    }
    return true;
  }

  // A vacant slot repeats a live neighbour, so that it widens no range and adds no value to a dictionary.
  void fill_vacancies(char* cells, size_t width) const {
    uint32_t first_live = 0;
    while (first_live < vacant_slots_.size() && vacant_slots_[first_live] == first_live) ++first_live;
    for (const uint32_t slot : vacant_slots_) {
      std::memcpy(cells + slot * width, cells + (slot < first_live ? first_live : slot - 1) * width, width);
    }
  }

  void collect_garbage() {
    for (bool more = domain_.has_garbage(); more;) {
      const TokenHold hold = TokenHold::wait_for(domain_.token, Token::Mode::Exclusive);
      more = domain_.collect(timeline_.horizon(), versions_per_hold);
    }
  }

  void close_snapshot() {
    if (snapshot_.stamp != Stamp::Latest) timeline_.close_snapshot(snapshot_);
  }

  Fragment& fragment_;
  Domain& domain_;
  const uint32_t number_;
  Timeline& timeline_;
  Timeline::Snapshot snapshot_;
  const Layout* layout_ = nullptr;
  std::vector<ColumnPosition> columns_;
  uint32_t rows_ = 0;
  uint64_t writes_ = 0;
  std::vector<uint32_t> vacant_slots_;
};

}  // namespace

bool freeze_groups(Fragment& fragment, uint32_t number, std::span<const uint16_t> groups, StoreState& store) {
  const numa::Preference placement(fragment.number(), fragment.table().fragments().size());
  Freezer freezer(fragment, number, store.timeline);
  if (!freezer.begin(groups)) return false;
  const std::unique_ptr<DataBlock> block = freezer.compress();
  return block != nullptr && freezer.install(store.blocks->store(*block));
}

}  // namespace firn::storage
