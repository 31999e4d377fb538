#include "engine/reuse/lineage/table_changes.hpp"

#include <algorithm>
#include <atomic>

#include "codegen/host.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::engine::reuse {
namespace {

// The quick test, which nearly all chunks pass.
bool is_as_marked(const Tracking& tracking, const storage::Chunk& chunk, const ChunkMark& mark) {
  if (chunk.inserts() != mark.inserts || chunk.deletes() != mark.deletes || chunk.size() != mark.size ||
      !chunk.versions().empty())
    return false;
  for (size_t i = 0; i < tracking.positions.size(); ++i) {
    const ColumnPosition position = tracking.positions[i];
    const ColumnMark& column = mark.columns[i];
    if (chunk.column_changes(position) != column.changes) return false;
    if (!tracking.keeps_values) continue;
    // Unchanged values still move to another base, before the old one is lost or once a copy is no longer needed.
    const auto& block = chunk.backing(position).block;
    const bool is_on_block = column.base == ColumnMark::Base::Block;
    if (is_on_block && (block == nullptr || block->number() != column.base_id)) return false;
    if (is_on_block ? tracking.columns[i].always_copied
                    : rests_on_block(chunk.is_frozen(position), is_thinning(chunk), tracking.columns[i]))
      return false;
  }
  return true;
}

}  // namespace

TableChanges::TableChanges(codegen::Host& host, Store::Visit& store, const TableInput& input, std::string_view old_mark,
                           uint64_t most_rows, bool may_store)
    : width_(input.columns.size() + 1), is_complete_(!old_mark.empty()), has_new_mark_(old_mark.empty()) {
  if (old_mark.empty()) {
    for (const ColumnPosition position : input.columns) old_.columns.push_back({position, false});
  } else {
    old_ = TableMark::decode(old_mark, input.columns);
  }
  mark_.columns = old_.columns;
  const Tracking tracking{host.reader, store, input.columns, old_.columns, input.is_linear, false, may_store};
  for (const auto& fragment : input.table->fragments()) find_suspects(tracking, *fragment);

  std::atomic<uint64_t> listed_rows = is_complete_ && input.is_linear ? 0 : most_rows;
  host.run_parallel(static_cast<uint32_t>(suspects_.size()), [&](uint32_t, uint32_t number) {
    Tracking own = tracking;
    own.wants_rows = listed_rows < most_rows;
    suspects_[number].find(own);
    listed_rows += suspects_[number].added_rows + suspects_[number].gone_rows;
  });
  take_stock();
}

// A chunk that is made meanwhile has no row that the snapshot sees. The mark may be of a later snapshot, and have more.
void TableChanges::find_suspects(const Tracking& tracking, storage::Fragment& fragment) {
  const storage::ReadAccess access(tracking.reader, fragment.table(), fragment);
  const auto has_old = [&] {
    return next_old_ < old_.chunks.size() && old_.chunks[next_old_].id >> 32 == fragment.number();
  };
  for (uint32_t number = 0; number < fragment.chunk_count() || has_old(); ++number) {
    const bool is_marked = has_old() && static_cast<uint32_t>(old_.chunks[next_old_].id) == number;
    ChunkMark* old = is_marked ? &old_.chunks[next_old_++] : nullptr;
    const storage::Chunk* chunk = fragment.chunk(number);
    if (old != nullptr && chunk != nullptr && is_as_marked(tracking, *chunk, *old)) {
      mark_.chunks.push_back(std::move(*old));
    } else if (old != nullptr || chunk != nullptr) {
      suspects_.push_back({&fragment, number, old});
    }
  }
}

void TableChanges::take_stock() {
  constexpr size_t morsel_rows = 512;
  const auto unchanged = std::ssize(mark_.chunks);
  for (ChunkChanges& chunk : suspects_) {
    is_complete_ &= !chunk.is_unknown;
    added_rows_ += chunk.added_rows;
    gone_rows_ += chunk.gone_rows;
    for (const size_t column : chunk.lost_columns) mark_.columns[column].always_copied = true;
    if (chunk.mark.size > 0) mark_.chunks.push_back(std::move(chunk.mark));
    for (std::span<const Value> left = chunk.rows; !left.empty(); left = left.subspan(morsels_.back().size()))
      morsels_.push_back(left.first(std::min(left.size(), morsel_rows * width_)));
  }
  has_new_mark_ |= !suspects_.empty();
  std::ranges::inplace_merge(mark_.chunks, mark_.chunks.begin() + unchanged, {}, &ChunkMark::id);
}

size_t TableChanges::read(uint32_t morsel, codegen::SourceVectors& out) const {
  const std::span<const Value> values = morsels_[morsel];
  const size_t rows = values.size() / width_;
  for (size_t i = 0; i < out.columns().size(); ++i)
    out.fill(i, rows, [&](size_t row) { return values[row * width_ + out.columns()[i].number]; });
  return rows;
}

}  // namespace firn::engine::reuse
