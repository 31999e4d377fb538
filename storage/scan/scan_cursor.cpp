// A vector is made in three steps, and only the second needs the token: test the frozen columns; test and copy the hot
// ones and settle which rows are visible; unpack the frozen ones.
#include <algorithm>
#include <array>

#include "storage/block/block_filter.hpp"
#include "storage/block/kernels.hpp"
#include "storage/scan/scan_plan.hpp"
#include "storage/scan/scan_tactics.hpp"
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
  void open(const ScanPlan& plan, uint32_t first_morsel, uint32_t end_morsel, uint64_t* probed_out_rows) {
    if (plan_ != &plan || generation_ != plan.generation) reset_tactics(plan);
    tactics_.interrupt();
    plan_ = &plan;
    probed_out_rows_ = probed_out_rows;
    next_morsel_ = first_morsel;
    end_morsel_ = end_morsel;
    rows_ = {};
    hint_.reset();
    vectors_.resize(plan.columns.size() + (plan.with_row_ids ? 1 : 0));
    while (buffers_.size() < vectors_.size()) buffers_.push_back(std::make_unique_for_overwrite<VectorBuffer>());
    for (size_t i = 0; i < vectors_.size(); ++i) vectors_[i] = {buffers_[i]->values.data(), no_nulls.data()};
  }

  void may_keep_only(const Restriction& restriction) {
    hint_.emplace(restriction, plan_->table->schema().columns[restriction.column]);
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
  // The filters and then the sieves are the scan's tests, numbered in that order.
  enum class Stage : uint8_t { Never, Frozen, Hot };

  void reset_tactics(const ScanPlan& plan) {
    generation_ = plan.generation;
    tactics_.reset();
    for (const ColumnFilter& filter : plan.filters) tactics_.add_filter(filter.is_optional());
    for (size_t i = 0; i < plan.sieves.size(); ++i) tactics_.add_filter(true);
    stages_.resize(plan.filters.size() + plan.sieves.size());
    if (block_filters_.size() < plan.filters.size()) block_filters_.resize(plan.filters.size());
  }

  const BlockColumn* frozen(ColumnPosition column) const { return plan_->frozen(*chunk_, column); }

  void enter_morsel(const Morsel& morsel) {
    chunk_ = &plan_->chunks[morsel.chunk];
    rows_ = morsel.rows;
    for (const ColumnPosition position :
         morsel.rows.begin == 0 ? std::span(plan_->used_columns) : std::span<const ColumnPosition>()) {
      if (const BlockColumn* column = frozen(position)) column->block().will_scan(*column);
    }
    prepare_hint();
    for (size_t i = 0; i < plan_->filters.size() && !rows_.empty(); ++i) {
      const ColumnFilter& filter = plan_->filters[i];
      stages_[i] = Stage::Hot;
      if (frozen(filter.column()) == nullptr) continue;
      const Matches matches = block_filters_[i].prepare(filter, *frozen(filter.column()), rows_);
      if (matches == Matches::None) rows_ = {};
      stages_[i] = matches == Matches::Some ? Stage::Frozen : Stage::Never;
    }
    for (size_t i = 0; i < plan_->sieves.size(); ++i) {
      const bool is_frozen = std::ranges::all_of(plan_->sieves[i].columns,
                                                 [&](ColumnPosition column) { return frozen(column) != nullptr; });
      stages_[plan_->filters.size() + i] = is_frozen ? Stage::Frozen : Stage::Hot;
    }
  }

  void prepare_hint() {
    hint_stage_ = hint_ ? Stage::Hot : Stage::Never;
    if (!hint_ || frozen(hint_->column()) == nullptr) return;
    const Matches matches = frozen_hint_.prepare(*hint_, *frozen(hint_->column()), rows_);
    if (matches == Matches::None) rows_ = {};
    hint_stage_ = matches == Matches::Some ? Stage::Frozen : Stage::Never;
  }

  // `chunk` is null for the frozen stage. False if no row is left.
  bool apply_tests(const Chunk* chunk) {
    const Stage stage = chunk == nullptr ? Stage::Frozen : Stage::Hot;
    if (hint_ && hint_stage_ == stage) {
      chunk == nullptr ? frozen_hint_.apply(selection_) : apply_hot_filter(*chunk, *hint_);
      if (selection_.is_empty()) return false;
    }
    const bool measures = tactics_.is_sampling() || probed_out_rows_ != nullptr;
    for (const uint32_t test : tactics_.order()) {
      if (stages_[test] != stage || tactics_.way(test) == ScanTactics::Way::Skip) continue;
      measures ? apply_measured(test, chunk) : apply_test(test, chunk);
      if (selection_.is_empty()) return false;
    }
    return true;
  }

  void apply_measured(uint32_t test, const Chunk* chunk) {
    const uint32_t rows_before = selection_.count();
    const uint64_t start = ScanTactics::now();
    apply_test(test, chunk);
    const uint64_t ticks = ScanTactics::now() - start;
    const uint32_t rows_after = selection_.count();
    tactics_.report(test, ticks, rows_before, rows_after);
    if (probed_out_rows_ != nullptr && (test >= plan_->filters.size() || plan_->filters[test].is_optional()))
      *probed_out_rows_ += rows_before - rows_after;
  }

  void apply_test(uint32_t test, const Chunk* chunk) {
    const bool gathers = tactics_.way(test) == ScanTactics::Way::Gather;
    if (test >= plan_->filters.size()) return apply_sieve(plan_->sieves[test - plan_->filters.size()], chunk, gathers);
    if (chunk != nullptr) return apply_hot_filter(*chunk, plan_->filters[test]);
    block_filters_[test].apply(selection_, gathers);
  }

  void apply_sieve(const SieveTest& test, const Chunk* chunk, bool gathers) {
    const std::span hashes(hashes_.data(), selection_.finish());
    std::ranges::fill(hashes, 0);
    for (const ColumnPosition column : test.columns) {
      if (chunk == nullptr) {
        frozen(column)->unpack(selection_, &keys_.values, keys_.nulls.data());
      } else {
        chunk->unpack_column(column, selection_, &keys_.values, keys_.nulls.data());
      }
      kernels::fold_keys({keys_.values.data(), width_bytes(plan_->table->layout().columns[column].physical)}, hashes);
    }
    kernels::keep_in_sieve(test.sieve, hashes.data(), selection_, gathers);
  }

  uint32_t read_vector() {
    const uint32_t count = std::min(vector_rows, rows_.end - rows_.begin);
    selection_.reset(rows_.begin, count);
    rows_.begin += count;
    tactics_.start_vector();
    if (!apply_tests(nullptr) || (chunk_->settled ? selection_.finish() : read_hot_part()) == 0) return 0;

    for (size_t i = 0; i < plan_->columns.size(); ++i) {
      const BlockColumn* column = frozen(plan_->columns[i]);
      if (column != nullptr) set_nulls(i, column->unpack(selection_, &buffers_[i]->values, buffers_[i]->nulls.data()));
    }
    if (plan_->with_row_ids) write_row_ids();
    return selection_.size();
  }

  uint32_t read_hot_part() {
    const ReadAccess access(plan_->reader, *plan_->table, *chunk_->fragment);
    const Chunk* chunk = chunk_->fragment->chunk(chunk_->number);
    if (chunk == nullptr || ReadAccess::view_of(plan_->reader).snapshot < chunk->made_again_at()) return 0;
    find_changed_rows(*chunk);
    if (chunk->deleted_count() > 0) selection_.remove_marked(chunk->deleted_bitmap());
    apply_tests(chunk);
    for (const uint32_t offset : changed_) selection_.add(offset);
    if (selection_.finish() == 0) return 0;
    for (size_t i = 0; i < plan_->columns.size(); ++i) {
      if (frozen(plan_->columns[i]) != nullptr) continue;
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
        if (stages_[i] == Stage::Hot && !filter.matches(chunk.read_as_seen(slot, view, filter.column()))) {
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
  uint64_t* probed_out_rows_ = nullptr;
  uint32_t next_morsel_ = 0;
  uint32_t end_morsel_ = 0;
  const ScannedChunk* chunk_ = nullptr;
  RowRange rows_;  // What is left of the morsel.
  std::vector<BlockFilter> block_filters_;
  std::vector<Stage> stages_;  // Of each test, in this morsel.
  std::optional<ColumnFilter> hint_;
  BlockFilter frozen_hint_;
  Stage hint_stage_ = Stage::Never;
  uint64_t generation_ = 0;
  ScanTactics tactics_;
  Selection selection_;
  std::vector<uint32_t> changed_;
  std::vector<Vector> vectors_;
  std::vector<std::unique_ptr<VectorBuffer>> buffers_;
  VectorBuffer keys_;
  std::array<uint32_t, vector_rows> hashes_;
};

ScanCursor::ScanCursor() : state_(std::make_unique_for_overwrite<State>()) {}
ScanCursor::~ScanCursor() = default;

void ScanCursor::open(const TableScan& scan, uint32_t first_morsel, uint32_t end_morsel, uint64_t* probed_out_rows) {
  state_->open(*scan.plan_, first_morsel, end_morsel, probed_out_rows);
}

void ScanCursor::may_keep_only(const Restriction& restriction) { state_->may_keep_only(restriction); }

uint32_t ScanCursor::next() { return state_->next(); }
const Vector* ScanCursor::vectors() const { return state_->vectors(); }

}  // namespace firn::storage
