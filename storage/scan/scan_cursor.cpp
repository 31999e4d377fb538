// A vector is made in three steps, and only the second needs the token: test the frozen columns; test and copy the hot
// ones and settle which rows are visible; unpack the frozen ones.
#include <algorithm>
#include <array>

#include "storage/block/block_filter.hpp"
#include "storage/scan/scan_plan.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::storage {
namespace {

static_assert(vector_rows == Selection::max_rows);

alignas(64) constexpr std::array<uint8_t, vector_rows> no_nulls{};

struct alignas(64) VectorBuffer {
  std::array<char, vector_rows * sizeof(Datum)> values;
  std::array<uint8_t, vector_rows> nulls;
};

}  // namespace

class ScanCursor::State {
 public:
  void open(const ScanPlan& plan, uint32_t first_morsel, uint32_t end_morsel) {
    plan_ = &plan;
    next_morsel_ = first_morsel;
    end_morsel_ = end_morsel;
    rows_ = {};
    vectors_.resize(plan.columns.size() + (plan.with_row_ids ? 1 : 0));
    while (buffers_.size() < vectors_.size()) buffers_.push_back(std::make_unique_for_overwrite<VectorBuffer>());
    for (size_t i = 0; i < vectors_.size(); ++i) vectors_[i] = {buffers_[i]->values.data(), no_nulls.data()};
    if (block_filters_.size() < plan.filters.size()) block_filters_.resize(plan.filters.size());
  }

  uint32_t next() {
    while (!rows_.empty() || next_morsel_ < end_morsel_) {
      if (rows_.empty()) {
        enter_morsel(plan_->morsels[next_morsel_++]);
      } else if (const uint32_t count = read_vector()) {
        return count;
      }
    }
    return 0;
  }

  const Vector* vectors() const { return vectors_.data(); }

 private:
  void enter_morsel(const Morsel& morsel) {
    chunk_ = &plan_->chunks[morsel.chunk];
    rows_ = morsel.rows;
    active_filters_ = 0;
    for (size_t i = 0; i < plan_->filters.size() && !rows_.empty(); ++i) {
      if (!plan_->is_filter_frozen(*chunk_, i)) continue;
      const ColumnFilter& filter = plan_->filters[i];
      const Matches matches =
          block_filters_[active_filters_].prepare(filter, chunk_->block->column(filter.column()), rows_);
      if (matches == Matches::None) rows_ = {};
      if (matches == Matches::Some) ++active_filters_;
    }
  }

  uint32_t read_vector() {
    const uint32_t count = std::min(vector_rows, rows_.end - rows_.begin);
    selection_.reset(rows_.begin, count);
    rows_.begin += count;
    for (size_t i = 0; i < active_filters_; ++i) block_filters_[i].apply(selection_);
    if (std::ranges::all_of(selection_.mask(), [](uint64_t word) { return word == 0; })) return 0;

    if ((chunk_->settled ? selection_.finish() : read_hot_part()) == 0) return 0;

    for (size_t i = 0; i < plan_->columns.size(); ++i) {
      if (!plan_->is_column_frozen(*chunk_, i)) continue;
      VectorBuffer& buffer = *buffers_[i];
      set_nulls(i, chunk_->block->column(plan_->columns[i]).unpack(selection_, &buffer.values, buffer.nulls.data()));
    }
    if (plan_->with_row_ids) write_row_ids();
    return selection_.size();
  }

  uint32_t read_hot_part() {
    const ReadAccess access(plan_->reader, *plan_->table, *chunk_->fragment);
    const Chunk* chunk = chunk_->fragment->chunk(chunk_->number);
    if (chunk == nullptr) return 0;
    find_changed_rows(*chunk);
    if (chunk->deleted_count() > 0) selection_.remove_marked(chunk->deleted_bitmap());
    for (size_t i = 0; i < plan_->filters.size(); ++i) {
      if (!plan_->is_filter_frozen(*chunk_, i)) apply_hot_filter(*chunk, plan_->filters[i]);
    }
    for (const uint32_t offset : changed_) selection_.add(offset);
    if (selection_.finish() == 0) return 0;
    for (size_t i = 0; i < plan_->columns.size(); ++i) {
      if (plan_->is_column_frozen(*chunk_, i)) continue;
      VectorBuffer& buffer = *buffers_[i];
      set_nulls(i, chunk->unpack_column(plan_->columns[i], selection_, &buffer.values, buffer.nulls.data()));
      if (!changed_.empty()) write_seen_values(*chunk, i);
    }
    return selection_.size();
  }

  // Takes the rows whose newest state the reader does not see out of the selection, and lists in changed_ those that
  // match in the state that it does see.
  void find_changed_rows(const Chunk& chunk) {
    changed_.clear();
    const View view = ReadAccess::view_of(plan_->reader);
    const uint32_t first = selection_.first();
    chunk.versions().for_each(first, first + selection_.rows(), [&](uint32_t slot, const Version* newest) {
      if (!selection_.contains(slot - first)) return;
      const Version* oldest_unseen = nullptr;
      for_each_unseen(newest, view, [&](const Version& version) { oldest_unseen = &version; });
      if (oldest_unseen == nullptr) return;
      selection_.remove(slot - first);
      if (oldest_unseen->kind == Version::Kind::Insert) return;
      for (size_t i = 0; i < plan_->filters.size(); ++i) {
        const ColumnFilter& filter = plan_->filters[i];
        if (!plan_->is_filter_frozen(*chunk_, i) && !filter.matches(chunk.read_as_seen(slot, view, filter.column()))) {
          return;
        }
      }
      changed_.push_back(slot - first);
    });
  }

  void apply_hot_filter(const Chunk& chunk, const ColumnFilter& filter) {
    if (!chunk.is_frozen(filter.column())) return filter.apply(chunk.hot_column(filter.column()), selection_);
    // It has been frozen since the scan began, which is too rare to prepare for.
    selection_.keep_if(
        [&](uint32_t offset) { return filter.matches(chunk.read(selection_.first() + offset, filter.column())); });
  }

  void write_seen_values(const Chunk& chunk, size_t index) {
    const ColumnPosition column = plan_->columns[index];
    const Physical physical = chunk.layout().columns[column].physical;
    const std::span<const uint16_t> offsets = selection_.offsets();
    VectorBuffer& buffer = *buffers_[index];
    for (const uint32_t offset : changed_) {
      const size_t row = std::ranges::lower_bound(offsets, offset) - offsets.begin();
      const Value value = chunk.read_as_seen(selection_.first() + offset, ReadAccess::view_of(plan_->reader), column);
      store_cell(physical, &buffer.values[row * width_bytes(physical)], value.is_null ? Datum{} : value.datum);
      if (value.is_null && vectors_[index].nulls == no_nulls.data()) {
        buffer.nulls = no_nulls;
        set_nulls(index, true);
      }
      buffer.nulls[row] = value.is_null ? 1 : 0;
    }
  }

  void set_nulls(size_t index, bool written) {
    vectors_[index].nulls = written ? buffers_[index]->nulls.data() : no_nulls.data();
  }

  void write_row_ids() {
    const uint64_t first = raw(make_row_id(chunk_->fragment->number(), chunk_->number, selection_.first()));
    char* out = buffers_[plan_->columns.size()]->values.data();
    for (const uint16_t offset : selection_.offsets()) {
      store_unaligned(out, first + offset);
      out += sizeof first;
    }
  }

  const ScanPlan* plan_ = nullptr;
  uint32_t next_morsel_ = 0;
  uint32_t end_morsel_ = 0;
  const ScannedChunk* chunk_ = nullptr;
  RowRange rows_;  // What is left of the morsel.
  std::vector<BlockFilter> block_filters_;
  size_t active_filters_ = 0;
  Selection selection_;
  std::vector<uint32_t> changed_;
  std::vector<Vector> vectors_;
  std::vector<std::unique_ptr<VectorBuffer>> buffers_;
};

ScanCursor::ScanCursor() : state_(std::make_unique_for_overwrite<State>()) {}
ScanCursor::~ScanCursor() = default;

void ScanCursor::open(const TableScan& scan, uint32_t first_morsel, uint32_t end_morsel) {
  state_->open(*scan.plan_, first_morsel, end_morsel);
}

uint32_t ScanCursor::next() { return state_->next(); }
const Vector* ScanCursor::vectors() const { return state_->vectors(); }

}  // namespace firn::storage
