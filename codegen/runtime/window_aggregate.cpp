#include "codegen/runtime/window_aggregate.hpp"

#include "codegen/runtime/accumulators.hpp"
#include "common/types/numeric/numeric.hpp"
#include "common/types/type_info.hpp"

namespace firn::codegen {

using sql::Intrinsic;

WindowAggregate::WindowAggregate(Frame& frame, const WindowSite::Term& term, const WindowPartition& partition)
    : frame_(frame), term_(term), partition_(partition), kind_(term.function->intrinsic) {
  if (kind_ != Intrinsic::Sum && kind_ != Intrinsic::Average) return;
  const bool has_small_integers = term.types.front() == TypeId::Int2 || term.types.front() == TypeId::Int4;
  sum_type_ = has_small_integers ? TypeId::Int8 : term.function->result;
  plus_ = &builtin_operator("+", sum_type_);
}

Value WindowAggregate::at(size_t index) {
  const FrameRows rows = partition_.frame(term_, index);
  if (index == 0) {
    arguments_.clear();
    covered_ = {SIZE_MAX, SIZE_MAX};
  } else if (rows == previous_rows_) {
    return previous_;
  }
  previous_rows_ = rows;
  const bool is_one_range = term_.frame.exclusion == sql::WindowFrame::Exclusion::None;
  if (is_one_range && kind_ != Intrinsic::None) return previous_ = from_summaries(rows[0]);
  if (is_one_range && term_.function->running != nullptr) return previous_ = from_running_state(rows[0]);
  return previous_ = from_all_rows(rows);
}

bool WindowAggregate::passes_filter(size_t index) const {
  if (--frame_.until_poll < 0) runtime::poll(frame_);
  const Value* filter = term_.filter ? &partition_.row(index)[*term_.filter] : nullptr;
  return filter == nullptr || (!filter->is_null && filter->datum.low != 0);
}

const Value* WindowAggregate::arguments(size_t index) {
  for (size_t row = 0, rows = arguments_.empty() ? partition_.size() : 0; row < rows; ++row) {
    for (const uint32_t column : term_.arguments) arguments_.push_back(partition_.row(row)[column]);
  }
  return arguments_.data() + index * term_.arguments.size();
}

Value WindowAggregate::from_all_rows(const FrameRows& ranges) {
  selected_.clear();
  for (const RowRange& range : ranges) {
    for (size_t index = range.begin; index < range.end; ++index) {
      if (passes_filter(index)) selected_.push_back(term_.arguments.empty() ? nullptr : arguments(index));
    }
  }
  return term_.function->aggregate({frame_.arena, *frame_.environment, term_.types, selected_});
}

Value WindowAggregate::from_running_state(RowRange range) {
  const sql::RunningAggregate& running = *term_.function->running;
  if (range.begin != covered_.begin || range.end < covered_.end) {
    state_.resize(running.state_bytes / sizeof(uint64_t) + 1);
    running.start(state_.data());
    covered_ = {range.begin, range.begin};
  }
  for (; covered_.end < range.end; ++covered_.end) {
    if (passes_filter(covered_.end))
      running.add(state_.data(), frame_.arena, arguments(covered_.end), term_.types.data());
  }
  return running.finish(state_.data(), frame_.arena);
}

Value WindowAggregate::from_summaries(RowRange range) {
  // A sum of floats depends on the order of its additions, so it is always taken from the frame's first row on.
  const bool may_slide = sum_type_ != TypeId::Float4 && sum_type_ != TypeId::Float8;
  const bool slides = may_slide && range.begin > covered_.begin && range.begin < covered_.end;
  if ((range.begin != covered_.begin && !slides) || range.end < covered_.end) {
    covered_.end = middle_ = range.begin;
    back_ = {};
  }
  covered_.begin = range.begin;
  for (; covered_.end < range.end; ++covered_.end) back_ = combine(back_, summarize(covered_.end));
  if (range.begin > middle_) {
    front_.clear();
    for (size_t index = range.end; index-- > range.begin;)
      front_.push_back(combine(summarize(index), front_.empty() ? Summary{} : front_.back()));
    middle_ = range.end;
    back_ = {};
  }
  return finish(range.begin < middle_ ? combine(front_[middle_ - 1 - range.begin], back_) : back_);
}

WindowAggregate::Summary WindowAggregate::summarize(size_t index) const {
  if (!passes_filter(index)) return {};
  if (kind_ == Intrinsic::CountRows) return {1};
  const Value& value = partition_.row(index)[term_.arguments.front()];
  if (value.is_null) return {};
  const bool widens = sum_type_ == TypeId::Numeric && term_.types.front() == TypeId::Int8;
  return {1, widens ? Numeric::of(value.datum.low).datum() : value.datum};
}

WindowAggregate::Summary WindowAggregate::combine(const Summary& left, const Summary& right) const {
  if (left.count == 0 || right.count == 0) return left.count == 0 ? right : left;
  Summary both{left.count + right.count, right.value};
  if (plus_ != nullptr) {
    const sql::Argument operands[] = {{left.value, false, sum_type_}, {right.value, false, sum_type_}};
    both.value = plus_->scalar({frame_.arena, *frame_.environment, operands}).datum;
  } else if (kind_ == Intrinsic::Minimum || kind_ == Intrinsic::Maximum) {
    const int order = compare(term_.types.front(), left.value, right.value);
    if (kind_ == Intrinsic::Minimum ? order < 0 : order > 0) both.value = left.value;
  }
  return both;
}

Value WindowAggregate::finish(const Summary& summary) const {
  if (kind_ == Intrinsic::Count || kind_ == Intrinsic::CountRows) return {{summary.count}};
  if (summary.count == 0) return Value::null();
  if (kind_ != Intrinsic::Average) return {summary.value};
  if (sum_type_ == TypeId::Float8)
    return {Datum::of_double((summary.value.as_double() + 0) / static_cast<double>(summary.count))};
  const Numeric sum = sum_type_ == TypeId::Int8 ? Numeric::of(summary.value.low) : Numeric(summary.value);
  return {numeric::divide(frame_.arena, sum, Numeric::of(summary.count)).datum()};
}

}  // namespace firn::codegen
