#include "codegen/runtime/window.hpp"

#include <algorithm>

#include "codegen/runtime/window_aggregate.hpp"
#include "common/error.hpp"

namespace firn::codegen::runtime {
namespace {

using sql::Intrinsic;

Value integer(size_t value) { return {{static_cast<int64_t>(value)}}; }
Value ratio(size_t part, size_t whole) {
  return {Datum::of_double(whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole))};
}

// One term, asked for row by row in order.
class TermValues {
 public:
  TermValues(Frame& frame, const WindowSite::Term& term, const WindowPartition& partition)
      : term_(term), partition_(partition), aggregate_(frame, term, partition) {}

  Value at(size_t index) {
    switch (term_.function->intrinsic) {
      case Intrinsic::RowNumber:
        return integer(index + 1);
      case Intrinsic::Rank:
        return integer(partition_.peers(index).begin + 1);
      case Intrinsic::DenseRank:
        return integer(partition_.peer_group(index) + 1);
      case Intrinsic::PercentRank:
        return ratio(partition_.peers(index).begin, partition_.size() - 1);
      case Intrinsic::CumeDist:
        return ratio(partition_.peers(index).end, partition_.size());
      case Intrinsic::Ntile:
        return tile(index);
      case Intrinsic::Lag:
        return neighbour(index, -1);
      case Intrinsic::Lead:
        return neighbour(index, 1);
      case Intrinsic::FirstValue:
        return nth_in_frame(index, 0);
      case Intrinsic::LastValue:
        return last_in_frame(index);
      case Intrinsic::NthValue:
        return nth_value(index);
      default:
        return aggregate_.at(index);
    }
  }

 private:
  const Value& argument(size_t index, size_t number) const { return partition_.row(index)[term_.arguments[number]]; }

  Value tile(size_t index) const {
    const Value& count = argument(0, 0);
    if (count.is_null) return count;
    if (count.datum.low <= 0)
      throw SqlError(SqlState::InvalidArgumentForNtile, "argument of ntile must be greater than zero");
    const size_t small = partition_.size() / count.datum.low;
    const size_t large_tiles = partition_.size() % count.datum.low;
    const size_t in_large_tiles = large_tiles * (small + 1);
    return integer(1 + (index < in_large_tiles ? index / (small + 1) : large_tiles + (index - in_large_tiles) / small));
  }

  Value neighbour(size_t index, int64_t direction) const {
    const Value distance = term_.arguments.size() > 1 ? argument(index, 1) : integer(1);
    if (distance.is_null) return distance;
    const size_t other = index + direction * distance.datum.low;
    if (other < partition_.size()) return argument(other, 0);
    return term_.arguments.size() > 2 ? argument(index, 2) : Value::null();
  }

  Value nth_in_frame(size_t index, size_t skipped) const {
    for (const RowRange& range : partition_.frame(term_, index)) {
      if (skipped < range.end - range.begin) return argument(range.begin + skipped, 0);
      skipped -= range.end - range.begin;
    }
    return Value::null();
  }

  Value last_in_frame(size_t index) const {
    Value last = Value::null();
    for (const RowRange& range : partition_.frame(term_, index)) {
      if (range.begin < range.end) last = argument(range.end - 1, 0);
    }
    return last;
  }

  Value nth_value(size_t index) const {
    const Value& number = argument(index, 1);
    if (number.is_null) return number;
    if (number.datum.low <= 0)
      throw SqlError(SqlState::InvalidArgumentForNthValue, "argument of nth_value must be greater than zero");
    return nth_in_frame(index, number.datum.low - 1);
  }

  const WindowSite::Term& term_;
  const WindowPartition& partition_;
  WindowAggregate aggregate_;
};

// `rows` are whole partitions.
void compute_terms(Frame& frame, const WindowSite& site, std::span<Value* const> rows) {
  constexpr size_t rows_ahead = 8;
  const auto partition_keys = site.keys.list().first(site.partition_keys);
  WindowPartition partition(site.keys.list().subspan(site.partition_keys));
  std::vector<TermValues> terms;
  for (const WindowSite::Term& term : site.terms) terms.emplace_back(frame, term, partition);
  while (!rows.empty()) {
    size_t size = partition_keys.empty() ? rows.size() : 1;
    for (; size < rows.size() && compare_rows(partition_keys, rows[0], rows[size]) == 0; ++size) {
      if (size + rows_ahead >= rows.size()) continue;
      __builtin_prefetch(rows[size + rows_ahead]);
      __builtin_prefetch(rows[size + rows_ahead] + site.row_width - 1);
    }
    partition.assign(rows.first(size));
    for (size_t index = 0; index < size; ++index) {
      if (--frame.until_poll < 0) poll(frame);
      if (index + rows_ahead < rows.size()) __builtin_prefetch(rows[index + rows_ahead] + site.input_width);
      for (size_t number = 0; number < terms.size(); ++number)
        rows[index][site.input_width + number] = terms[number].at(index);
    }
    rows = rows.subspan(size);
  }
}

}  // namespace

const RowList* window_finish(Frame& frame, SiteId site_id) {
  constexpr size_t least_morsel_rows = 16384;
  const auto& site = frame.site<WindowSite>(site_id);
  Sorter& sorter = frame.state<Sorter>(site_id);
  std::span<Value* const> rest = sorter.sort(frame);
  if (!site.parallel || rest.size() <= least_morsel_rows) {
    compute_terms(frame, site, rest);
    return &sorter.list();
  }
  const auto partition_keys = site.keys.list().first(site.partition_keys);
  std::vector<std::span<Value* const>> morsels;
  for (; !rest.empty(); rest = rest.subspan(morsels.back().size())) {
    const auto last = rest.begin() + static_cast<ptrdiff_t>(std::min(rest.size(), least_morsel_rows) - 1);
    const auto is_beside_last = [&](const Value* row) { return compare_rows(partition_keys, *last, row) == 0; };
    morsels.emplace_back(rest.begin(), std::partition_point(last, rest.end(), is_beside_last));
  }
  run_on_workers(frame, static_cast<uint32_t>(morsels.size()),
                 [&](Frame& own, uint32_t morsel) { compute_terms(own, site, morsels[morsel]); });
  return &sorter.list();
}

}  // namespace firn::codegen::runtime
