#include "codegen/runtime/accumulators.hpp"

#include <algorithm>

#include "codegen/host.hpp"
#include "codegen/runtime/radix_sort.hpp"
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

void sort_collected(const Frame& frame, const SortKeys& keys, std::span<Value*> rows) {
  if (rows.size() <= few_rows) {
    const auto is_before = [&](const Value* a, const Value* b) { return compare_rows(keys.list(), a, b) < 0; };
    for (auto row = rows.begin(); row != rows.end(); ++row)
      std::rotate(std::upper_bound(rows.begin(), row, *row, is_before), row, row + 1);
    return;
  }
  Arena arena(Arena::Source::Scratch);
  std::string buffer;
  scratch::List<SortEntry> entries;
  entries.reserve(rows.size());
  for (Value* row : rows) {
    if (entries.size() % 4096 == 0) frame.check_interrupts();
    SortEntry& entry = entries.emplace_back(keys.make_entry(row, buffer));
    SortKeys::keep_key(entry, arena);
    entry.row = row;
  }
  const std::span<SortEntry> list(entries);
  std::ranges::transform(radix_sort(frame, {&list, 1}, false), rows.begin(), &SortEntry::row);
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

void collect_add(Frame& frame, CollectedRows** list, const Value* row, uint32_t width) {
  constexpr uint32_t largest_block_rows = 1024;
  if (*list == nullptr || (*list)->count == (*list)->capacity) {
    const uint32_t capacity = *list == nullptr ? 2 : std::min(2 * (*list)->capacity, largest_block_rows);
    void* block = frame.arena.allocate(sizeof(CollectedRows) + size_t{capacity} * width * sizeof(Value));
    *list = new (block) CollectedRows{*list, 0, capacity};
  }
  std::copy_n(row, width, (*list)->values() + size_t{(*list)->count++} * width);
}

void collect_merge(CollectedRows** list, CollectedRows* other) noexcept {
  CollectedRows** end = &other;
  while (*end != nullptr) end = &(*end)->next;
  *end = *list;
  *list = other;
}

void collect_finish(Frame& frame, SiteId site_id, CollectedRows* list, Value* out) {
  const auto& site = frame.site<AggregateSite>(site_id);
  std::vector<Value*> rows;
  rows.reserve(few_rows);
  for (; list != nullptr; list = list->next) {
    for (size_t row = list->count; row-- > 0;) rows.push_back(list->values() + row * site.row_width);
    if ((frame.until_poll -= list->count) < 0) poll(frame);
  }
  std::ranges::reverse(rows);
  if (!site.order.list().empty()) sort_collected(frame, site.order, rows);
  if (site.distinct) {
    const auto are_equal = [&](const Value* a, const Value* b) { return compare_rows(site.order.list(), a, b) == 0; };
    rows.erase(std::unique(rows.begin(), rows.end(), are_equal), rows.end());
  }
  *out = site.function->aggregate({frame.arena, *frame.environment, site.types, rows});
}

void running_start(Frame& frame, SiteId site, void* state) noexcept {
  frame.site<AggregateSite>(site).function->running->start(state);
}

void running_add(Frame& frame, SiteId site_id, void* state, const Value* row) {
  const auto& site = frame.site<AggregateSite>(site_id);
  site.function->running->add(state, frame.arena, row, site.types.data());
}

void running_merge(Frame& frame, SiteId site, void* state, const void* other) {
  frame.site<AggregateSite>(site).function->running->merge(state, frame.arena, other);
}

void running_finish(Frame& frame, SiteId site, const void* state, Value* out) {
  *out = frame.site<AggregateSite>(site).function->running->finish(state, frame.arena);
}

}  // namespace runtime
}  // namespace firn::codegen
