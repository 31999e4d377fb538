#include "codegen/runtime/window.hpp"

#include "codegen/host.hpp"
#include "codegen/runtime/accumulators.hpp"
#include "codegen/runtime/window_frame.hpp"
#include "common/assert.hpp"
#include "common/types/type_info.hpp"

namespace firn::codegen::runtime {
namespace {

using sql::Intrinsic;

Value integer(size_t value) { return {{static_cast<int64_t>(value)}}; }
Value ratio(size_t part, size_t whole) {
  return {Datum::of_double(whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole))};
}

// One term over one partition, asked for row by row in order.
class TermValues {
 public:
  TermValues(Frame& frame, const WindowSite::Term& term, const WindowPartition& partition)
      : frame_(frame), term_(term), partition_(partition) {}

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
        return aggregate(index);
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

  // A frame that only grew at its end costs just its new rows, if two results of the function can be combined.
  Value aggregate(size_t index) {
    const FrameRows rows = partition_.frame(term_, index);
    if (index > 0 && rows == previous_rows_) return previous_;
    const bool grew = index > 0 && term_.frame.exclusion == sql::WindowFrame::Exclusion::None &&
                      rows[0].begin == previous_rows_[0].begin && rows[0].end > previous_rows_[0].end;
    previous_ =
        grew && combines() ? combine(previous_, over({RowRange{previous_rows_[0].end, rows[0].end}})) : over(rows);
    previous_rows_ = rows;
    return previous_;
  }

  Value over(const FrameRows& ranges) {
    frame_.check_interrupts();
    if (arguments_.empty()) {
      for (size_t index = 0; index < partition_.size(); ++index) {
        for (size_t number = 0; number < term_.arguments.size(); ++number)
          arguments_.push_back(argument(index, number));
      }
    }
    selected_.clear();
    for (const RowRange& range : ranges) {
      for (size_t index = range.begin; index < range.end; ++index) {
        const Value* filter = term_.filter ? &partition_.row(index)[*term_.filter] : nullptr;
        if (filter != nullptr && (filter->is_null || filter->datum.low == 0)) continue;
        selected_.push_back(arguments_.data() + index * term_.arguments.size());
      }
    }
    return term_.function->aggregate({frame_.arena, *frame_.environment, term_.types, selected_});
  }

  bool combines() const {
    const Intrinsic kind = term_.function->intrinsic;
    return kind >= Intrinsic::CountRows && kind <= Intrinsic::Maximum && kind != Intrinsic::Average;
  }

  Value combine(const Value& left, const Value& right) {
    if (left.is_null || right.is_null) return left.is_null ? right : left;
    const Intrinsic kind = term_.function->intrinsic;
    if (kind == Intrinsic::Minimum || kind == Intrinsic::Maximum) {
      return (compare(term_.types.front(), left.datum, right.datum) < 0) == (kind == Intrinsic::Minimum) ? left : right;
    }
    const TypeId type = term_.function->result;
    if (plus_ == nullptr) plus_ = &builtin_operator("+", type);
    const sql::Argument arguments[] = {{left.datum, false, type}, {right.datum, false, type}};
    return plus_->scalar({frame_.arena, *frame_.environment, arguments});
  }

  Frame& frame_;
  const WindowSite::Term& term_;
  const WindowPartition& partition_;
  std::vector<Value> arguments_;  // Of all rows, side by side as an aggregate's body wants them.
  std::vector<const Value*> selected_;
  FrameRows previous_rows_;
  Value previous_;
  const sql::Function* plus_ = nullptr;
};

}  // namespace

const RowList* window_finish(Frame& frame, SiteId site_id) {
  const auto& site = frame.site<WindowSite>(site_id);
  Sorter& sorter = frame.state<Sorter>(site_id);
  const auto partition_keys = std::span(site.keys).first(site.partition_keys);
  for (std::span<Value* const> rest = sorter.sort(frame); !rest.empty();) {
    size_t size = 1;
    while (size < rest.size() && compare_rows(partition_keys, rest[0], rest[size]) == 0) ++size;
    const WindowPartition partition(rest.first(size), std::span(site.keys).subspan(site.partition_keys));
    for (size_t number = 0; number < site.terms.size(); ++number) {
      TermValues values(frame, site.terms[number], partition);
      for (size_t index = 0; index < size; ++index) partition.row(index)[site.input_width + number] = values.at(index);
    }
    rest = rest.subspan(size);
  }
  return &sorter.list();
}

}  // namespace firn::codegen::runtime
