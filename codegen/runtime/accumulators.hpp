// The parts of aggregates that generated code does not do inline.
#pragma once

#include "codegen/runtime/frame.hpp"
#include "codegen/runtime/sort_keys.hpp"
#include "sql/functions/function.hpp"

namespace firn::codegen {

// The running sum of numerics. `quick` is always a small numeric, to which generated code adds; what does not fit there
// moves to `rest`.
struct NumericSum {
  Datum quick;
  Datum rest;
};

// An aggregate whose C++ body does the work: on a running state, or on the collected rows of a group at the end.
struct AggregateSite : Site {
  const sql::Function* function = nullptr;
  std::vector<TypeId> types;  // Of the arguments; a row continues with the values to order by.
  SortKeys order;             // With DISTINCT it ends in all the arguments.
  uint32_t row_width = 0;
  bool distinct = false;
};

// Some rows of one group, which follow it in memory. A group's blocks are listed newest first, and grow.
struct CollectedRows {
  Value* values() { return reinterpret_cast<Value*>(this + 1); }

  CollectedRows* next;
  uint32_t count;
  uint32_t capacity;
};

// The built-in operator on two numerics, or two doubles.
const sql::Function& builtin_operator(std::string_view symbol, TypeId type);

namespace runtime {

void sum_add(Frame& frame, NumericSum* sum, int64_t low, int64_t high);
void collect_add(Frame& frame, CollectedRows** list, const Value* row, uint32_t width);
void collect_merge(CollectedRows** list, CollectedRows* other) noexcept;
void collect_finish(Frame& frame, SiteId site, CollectedRows* list, Value* out);
void running_start(Frame& frame, SiteId site, void* state) noexcept;
void running_add(Frame& frame, SiteId site, void* state, const Value* row);
void running_merge(Frame& frame, SiteId site, void* state, const void* other);
void running_finish(Frame& frame, SiteId site, const void* state, Value* out);

}  // namespace runtime
}  // namespace firn::codegen
