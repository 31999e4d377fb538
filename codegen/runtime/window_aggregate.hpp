// An aggregate over the frames of a window's rows, which are asked for in order. Where the function allows, a frame
// costs only the rows that have entered it, however wide it is.
#pragma once

#include "codegen/runtime/window_frame.hpp"

namespace firn::codegen {

class WindowAggregate {
 public:
  WindowAggregate(Frame& frame, const WindowSite::Term& term, const WindowPartition& partition);

  // Index 0 starts a new partition.
  Value at(size_t index);

 private:
  // Of some neighbouring rows: how many count, and their sum or their best value.
  struct Summary {
    int64_t count = 0;
    Datum value;
  };

  bool passes_filter(size_t index) const;
  const Value* arguments(size_t index);
  Value from_all_rows(const FrameRows& ranges);
  Value from_running_state(RowRange range);
  Value from_summaries(RowRange range);
  Summary summarize(size_t index) const;
  Summary combine(const Summary& left, const Summary& right) const;
  Value finish(const Summary& summary) const;

  Frame& frame_;
  const WindowSite::Term& term_;
  const WindowPartition& partition_;
  const sql::Intrinsic kind_;
  TypeId sum_type_ = TypeId::Invalid;
  const sql::Function* plus_ = nullptr;

  FrameRows previous_rows_;
  Value previous_;
  RowRange covered_;              // The rows that the state or the summaries stand for.
  std::vector<Value> arguments_;  // Of all rows, side by side as an aggregate's body wants them.
  std::vector<const Value*> selected_;
  std::vector<uint64_t> state_;
  // A queue made of two stacks: for each row before `middle_`, last first, the summary from it up to there; and one of
  // the rows behind.
  std::vector<Summary> front_;
  size_t middle_ = 0;
  Summary back_;
};

}  // namespace firn::codegen
