#include "codegen/expr/strings.hpp"

#include <algorithm>

#include "codegen/runtime/values.hpp"

namespace firn::codegen {
namespace {

constexpr int64_t head_size = 4;
constexpr int64_t high_bits = 0x8080'8080;

Word byte_count(const SqlValue& text) { return text.low & UINT32_MAX; }
// The first byte is the lowest.
Word head_of(const SqlValue& text) { return text.low >> 32; }
constexpr int64_t byte_mask(int64_t bytes) { return (int64_t{1} << 8 * bytes) - 1; }

// Where the first characters are ASCII, each is one byte.
std::optional<Attempt> substring(const SqlValue& text, std::optional<int64_t> start, std::optional<int64_t> count,
                                 Type type) {
  if (!start || !count || *start < 1 || *count < 1 || *start - 1 + *count > head_size) return std::nullopt;
  const int64_t end = *start - 1 + *count;
  const Word bytes = (head_of(text) & byte_mask(end)) >> 8 * (*start - 1);
  return Attempt{{type, (bytes << 32) | *count},
                 (byte_count(text) < end) | ((head_of(text) & (high_bits & byte_mask(end))) != 0)};
}

// A string that fills its char(n) has no padding to take off.
Attempt unpad(Builder& b, const SqlValue& text, Type type) {
  const Word size = byte_count(text);
  const Var last(b, ' ');
  b.when(!text.is_null, [&] {
    const auto inline_byte = [&] {
      const Word position = size + (head_size - 1);  // Counted over both words.
      last.set((select(position < 8, text.low, text.high) >> ((position & 7) << 3)) & 0xff);
    };
    b.when(size <= Text::inline_bytes, inline_byte, [&] { last.set(b.load(text.high + size - 1, 0, 1)); });
  });
  return {{type, text.low, text.high}, last.peek() == ' '};
}

}  // namespace

std::optional<Attempt> attempt_on_string(Builder& b, sql::Intrinsic intrinsic, std::span<const SqlValue> arguments,
                                         Type result) {
  switch (intrinsic) {
    case sql::Intrinsic::Substring:
      return substring(arguments[0], arguments[1].low.constant(), arguments[2].low.constant(), result);
    case sql::Intrinsic::CodePoint:
      return Attempt{SqlValue::integer(result.id, head_of(arguments[0]) & 0x7f), (head_of(arguments[0]) >> 7) & 1};
    case sql::Intrinsic::Unpad:
      return unpad(b, arguments[0], result);
    default:
      return std::nullopt;
  }
}

std::optional<SqlValue> emit_simple_like(Emitter& e, const SqlValue& text, std::string_view pattern) {
  const bool any_start = pattern.starts_with('%');
  if (any_start) pattern.remove_prefix(1);
  const bool any_end = pattern.ends_with('%');
  if (any_end) pattern.remove_suffix(1);
  const std::string_view too_general = any_start && any_end ? "_\\" : "%_\\";
  if (!(any_start || any_end) || pattern.empty() || pattern.find_first_of(too_general) != std::string_view::npos)
    return std::nullopt;

  const auto size = std::ssize(pattern) - std::ranges::count(pattern, '%');
  Word may_match = byte_count(text) >= size;
  if (!any_start) {
    const int64_t mask = byte_mask(std::min(size, head_size));
    may_match = may_match & ((head_of(text) & mask) == (Text(pattern).datum().low >> 32 & mask));
    if (size <= head_size) return SqlValue::boolean(may_match, text.is_null);
  }
  const auto added = e.add_site<PatternSite>();
  added.site.literals.emplace_back();
  for (const char byte : pattern) {
    byte == '%' ? void(added.site.literals.emplace_back()) : added.site.literals.back().push_back(byte);
  }
  const Var matches(e.b(), 0);
  e.b().when(may_match & !text.is_null, [&] {
    if (any_start && any_end) return matches.set(e.call<&runtime::contains>(added.id, text.low, text.high));
    matches.set(e.call<&runtime::has_affix>(added.id, text.low, text.high, any_start));
  });
  return SqlValue::boolean(matches.peek(), text.is_null);
}

}  // namespace firn::codegen
