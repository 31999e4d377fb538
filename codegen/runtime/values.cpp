#include "codegen/runtime/values.hpp"

#include <algorithm>

#define XXH_INLINE_ALL  // Keys are short, so the call into the library would be much of the work.
#include <xxhash.h>

#include "codegen/host.hpp"
#include "common/find_bytes.hpp"
#include "common/types/array.hpp"
#include "common/types/type_info.hpp"

namespace firn::codegen::runtime {
namespace {

Value convert(Frame& frame, const sql::Cast& cast, TypeId from, TypeId to, Value value) {
  if (value.is_null || cast.method == sql::Cast::Method::Relabel) return value;
  sql::Environment& environment = *frame.environment;
  if (cast.method == sql::Cast::Method::Function) {
    const sql::Argument argument{value.datum, false, from};
    return cast.function->scalar({frame.arena, environment, {&argument, 1}});
  }
  std::string text;
  append_text(from, value.datum, environment.format(), text);
  return {parse_text(to, text, environment.format(), frame.arena)};
}

bool holds(Comparison comparison, int order) {
  constexpr uint8_t when_less_equal_greater[] = {0b010, 0b101, 0b100, 0b110, 0b001, 0b011};
  return (when_less_equal_greater[raw(comparison)] & (order < 0 ? 0b100 : order == 0 ? 0b010 : 0b001)) != 0;
}

}  // namespace

void call_function(Frame& frame, const sql::Function* function, const sql::Argument* arguments, uint32_t count,
                   Value* out) {
  // Built in place, since copying a value that was just written in parts stalls the processor.
  new (out) Value(function->scalar({frame.arena, *frame.environment, {arguments, count}}));
}

void cast(Frame& frame, SiteId site_id, Value* value) {
  const auto& site = frame.site<CastSite>(site_id);
  if (!site.cast.per_element) {
    *value = convert(frame, site.cast, site.from.id, site.to.id, *value);
    return;
  }
  const TypeId from = type_info(site.from.id).element;
  const TypeId to = type_info(site.to.id).element;
  std::vector<Value> elements(array_size(value->datum));
  for (uint32_t i = 0; i < elements.size(); ++i) {
    elements[i] = convert(frame, site.cast, from, to, array_element(value->datum, i));
  }
  value->datum = reshape_like(value->datum, to, elements, frame.arena);
}

void fit(Frame& frame, TypeId type, int32_t modifier, bool is_explicit, Value* value) {
  value->datum = fit_modifier({type, modifier}, value->datum, is_explicit, frame.arena);
}

void build_array(Frame& frame, TypeId element, const Value* elements, uint32_t count, Value* out) {
  *out = {make_array(element, {elements, count}, frame.arena)};
}

int compare_with_array(TypeId type, Comparison comparison, bool all, const Value* operands) noexcept {
  constexpr int unknown = 2;
  const Value& value = operands[0];
  if (operands[1].is_null) return unknown;
  bool saw_null = false;
  for (uint32_t i = 0, size = array_size(operands[1].datum); i < size; ++i) {
    const Value element = array_element(operands[1].datum, i);
    if (value.is_null || element.is_null) {
      saw_null = true;
    } else if (holds(comparison, compare(type, value.datum, element.datum)) != all) {
      return all ? 0 : 1;
    }
  }
  return saw_null ? unknown : static_cast<int>(all);
}

bool in_sorted_list(Frame& frame, SiteId site_id, int64_t low, int64_t high) noexcept {
  const auto& site = frame.site<SortedListSite>(site_id);
  return std::ranges::binary_search(site.items, Datum{low, high},
                                    [&](Datum a, Datum b) { return compare(site.type, a, b) < 0; });
}

bool contains(Frame& frame, SiteId site, int64_t low, int64_t high) noexcept {
  const Datum text{low, high};
  std::string_view rest = Text::view_of(text);
  for (const std::string& literal : frame.site<PatternSite>(site).literals) {
    const size_t found = find_bytes(rest, literal);
    if (found == std::string_view::npos) return false;
    rest.remove_prefix(found + literal.size());
  }
  return true;
}

bool has_affix(Frame& frame, SiteId site, int64_t low, int64_t high, bool at_end) noexcept {
  const std::string& literal = frame.site<PatternSite>(site).literals.front();
  const Datum datum{low, high};
  const std::string_view text = Text::view_of(datum);
  const char* part = text.data() + (at_end ? text.size() - literal.size() : 0);
  return part[literal.size() - 1] == literal.back() && std::memcmp(part, literal.data(), literal.size()) == 0;
}

int compare_values(TypeId type, int64_t left_low, int64_t left_high, int64_t right_low, int64_t right_high) noexcept {
  return compare(type, {left_low, left_high}, {right_low, right_high});
}

uint64_t hash_value(TypeId type, int64_t low, int64_t high) noexcept { return hash(type, {low, high}); }

bool equal_bytes(const char* left, const char* right, uint32_t size) noexcept {
  return std::memcmp(left, right, size) == 0;
}

uint64_t hash_bytes(const char* bytes, uint32_t size) noexcept { return XXH3_64bits(bytes, size); }

void fail(Frame& frame, SiteId site) { throw SqlError(frame.site<ErrorSite>(site).diagnostic); }

}  // namespace firn::codegen::runtime
