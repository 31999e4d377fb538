#include "codegen/runtime/accumulators.hpp"

#include <algorithm>

#include "codegen/host.hpp"
#include "codegen/runtime/long_sort.hpp"
#include "common/assert.hpp"

namespace firn::codegen {

const sql::Function& builtin_operator(std::string_view symbol, TypeId type) {
  for (const sql::Function* function : sql::find_functions(symbol)) {
    if (function->parameters == std::vector{type, type}) return *function;
  }
  FIRN_UNREACHABLE();
}

namespace runtime {
namespace {

// So many are sorted in place, by insertion.
constexpr size_t few_rows = 32;

bool raise_scale(Datum& small, int32_t scale) {
  int64_t coefficient = small.high;
  for (int32_t at = small_numeric::scale(small); at < scale && coefficient != 0; ++at) {
    if (__builtin_mul_overflow(coefficient, 10, &coefficient)) return false;
  }
  small = small_numeric::make(coefficient, scale);
  return true;
}

bool add_small(Datum& sum, Datum value) {
  const int32_t scale = std::max(small_numeric::scale(sum), small_numeric::scale(value));
  int64_t total = 0;
  if (!raise_scale(sum, scale) || !raise_scale(value, scale) || __builtin_add_overflow(sum.high, value.high, &total)) {
    return false;
  }
  sum.high = total;
  return true;
}

}  // namespace

void sum_add(Frame& frame, NumericSum* sum, int64_t low, int64_t high) {
  static const sql::Function& plus = builtin_operator("+", TypeId::Numeric);
  Datum value{low, high};
  if (small_numeric::holds(value)) {
    if (add_small(sum->quick, value)) return;
    std::swap(sum->quick, value);
  }
  const sql::Argument arguments[] = {{sum->rest, false, TypeId::Numeric}, {value, false, TypeId::Numeric}};
  sum->rest = plus.scalar({frame.arena, *frame.environment, arguments}).datum;
}

void collect_add(Frame& frame, CollectedRow** list, const Value* row, uint32_t width) {
  *list = new (frame.arena.allocate(sizeof(CollectedRow) + width * sizeof(Value))) CollectedRow{*list};
  std::copy_n(row, width, (*list)->values());
}

void collect_merge(CollectedRow** list, CollectedRow* other) noexcept {
  CollectedRow** end = &other;
  while (*end != nullptr) end = &(*end)->next;
  *end = *list;
  *list = other;
}

void collect_finish(Frame& frame, SiteId site_id, CollectedRow* list, Value* out) {
  const auto& site = frame.site<CollectSite>(site_id);
  std::vector<const Value*> rows;
  rows.reserve(few_rows);
  for (; list != nullptr; list = list->next) {
    rows.push_back(list->values());
    if (--frame.until_poll < 0) poll(frame);
  }
  std::ranges::reverse(rows);
  const auto order = [&](const Value* a, const Value* b) { return compare_rows(site.order, a, b); };
  const auto is_before = [&](const Value* a, const Value* b) { return order(a, b) < 0; };
  if (!site.order.empty() && rows.size() > few_rows) {
    sort_or_stop(frame, rows, is_before);
  } else if (!site.order.empty()) {
    for (auto row = rows.begin(); row != rows.end(); ++row)
      std::rotate(std::upper_bound(rows.begin(), row, *row, is_before), row, row + 1);
  }
  if (site.distinct) {
    rows.erase(std::unique(rows.begin(), rows.end(), [&](const Value* a, const Value* b) { return order(a, b) == 0; }),
               rows.end());
  }
  *out = site.function->aggregate({frame.arena, *frame.environment, site.types, rows});
}

}  // namespace runtime
}  // namespace firn::codegen
