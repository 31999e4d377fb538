// The parts of aggregates that generated code does not do inline.
#pragma once

#include "codegen/runtime/frame.hpp"
#include "codegen/runtime/row_order.hpp"
#include "sql/functions/function.hpp"

namespace firn::codegen {

// The running sum of numerics. `quick` is always a small numeric, to which generated code adds; what does not fit there
// moves to `rest`.
struct NumericSum {
  Datum quick;
  Datum rest;
};

// An aggregate that keeps its group's rows, and runs its C++ body over them at the end.
struct CollectSite : Site {
  const sql::Function* function = nullptr;
  std::vector<TypeId> types;    // Of the arguments; a row continues with the values to order by.
  std::vector<OrderKey> order;  // With DISTINCT it ends in all the arguments.
  bool distinct = false;
};

// The rows of one group, newest first.
struct CollectedRow {
  CollectedRow* next;
  Value* values() { return reinterpret_cast<Value*>(this + 1); }
};

// The built-in operator on two numerics, or two doubles.
const sql::Function& builtin_operator(std::string_view symbol, TypeId type);

namespace runtime {

void sum_add(Frame& frame, NumericSum* sum, int64_t low, int64_t high);
void collect_add(Frame& frame, CollectedRow** list, const Value* row, uint32_t width);
void collect_merge(CollectedRow** list, CollectedRow* other) noexcept;
void collect_finish(Frame& frame, SiteId site, CollectedRow* list, Value* out);

}  // namespace runtime
}  // namespace firn::codegen
