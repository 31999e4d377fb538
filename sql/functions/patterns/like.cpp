// LIKE. A pattern is segments between percent signs, and taking the first occurrence of each in turn never has to be
// undone. So matching needs no recursion, and is mostly a substring search.
#include <cstring>

#include "common/find_bytes.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using std::string_view;

struct Segment {
  string_view pattern;
  string_view literal;  // Its start, up to the first underscore or escape.

  bool is_literal() const { return literal.size() == pattern.size(); }
};

Segment take_segment(string_view& pattern) {
  size_t literal_size = 0;
  while (literal_size < pattern.size() && pattern[literal_size] != '%' && pattern[literal_size] != '_' &&
         pattern[literal_size] != '\\')
    ++literal_size;
  size_t size = literal_size;
  while (size < pattern.size() && pattern[size] != '%') size += pattern[size] == '\\' ? 2 : 1;
  const Segment segment{pattern.substr(0, size), pattern.substr(0, literal_size)};
  pattern.remove_prefix(segment.pattern.size());
  return segment;
}

// With `by_bytes`, an underscore matches one byte instead of one character.
template <bool by_bytes>
struct Matcher {
  static void skip_one(string_view& text) {
    if constexpr (by_bytes) {
      text.remove_prefix(1);
    } else {
      utf8::take_character(text);
    }
  }

  // What follows a match at the very start of `text`.
  static std::optional<string_view> match_here(string_view text, const Segment& segment) {
    if (!text.starts_with(segment.literal)) return {};
    text.remove_prefix(segment.literal.size());
    for (size_t i = segment.literal.size(); i < segment.pattern.size(); ++i) {
      if (text.empty()) return {};
      if (segment.pattern[i] == '_') {
        skip_one(text);
        continue;
      }
      if (segment.pattern[i] == '\\' && ++i == segment.pattern.size()) {
        throw SqlError(SqlState::InvalidEscapeSequence, "LIKE pattern must not end with escape character");
      }
      if (text[0] != segment.pattern[i]) return {};
      text.remove_prefix(1);
    }
    return text;
  }

  // What follows the first match anywhere in `text`, or with `at_end` the match that ends it.
  static std::optional<string_view> search(Interrupts& interrupts, string_view text, const Segment& segment,
                                           bool at_end) {
    for (; !text.empty(); skip_one(text)) {
      interrupts.poll();
      const size_t found = find_bytes(text, segment.literal);
      if (found == string_view::npos) break;
      text.remove_prefix(found);
      const std::optional<string_view> rest = match_here(text, segment);
      if (rest && (!at_end || rest->empty())) return rest;
    }
    return {};
  }

  static bool like(Interrupts interrupts, string_view text, string_view pattern) {
    std::optional<string_view> rest = match_here(text, take_segment(pattern));
    while (rest && !pattern.empty()) {
      pattern.remove_prefix(1);
      const Segment segment = take_segment(pattern);
      if (pattern.empty() && segment.is_literal()) return rest->ends_with(segment.literal);
      if (!segment.pattern.empty()) rest = search(interrupts, *rest, segment, pattern.empty());
    }
    return rest && rest->empty();
  }
};

constexpr auto like = Matcher<false>::like;
constexpr auto like_bytes = Matcher<true>::like;

bool like_ignoring_case(Interrupts interrupts, string_view text, string_view pattern) {
  return like(interrupts, utf8::to_lower(text), utf8::to_lower(pattern));
}

template <bool (*matches)(Interrupts, string_view, string_view)>
bool negated(Interrupts interrupts, string_view text, string_view pattern) {
  return !matches(interrupts, text, pattern);
}

// Rewrites a pattern with an ESCAPE clause to use the backslash.
std::string like_escape(string_view pattern, string_view escape) {
  if (utf8::length(escape) > 1) {
    throw SqlError(SqlState::InvalidEscapeSequence, "invalid escape string")
        .hint("Escape string must be empty or one character.");
  }
  std::string result;
  for (bool escaped = false; !pattern.empty();) {
    const bool starts_escape = !escaped && !escape.empty() && pattern.starts_with(escape);
    if (starts_escape || (!escaped && pattern[0] == '\\')) result += '\\';
    if (!starts_escape) result += pattern[0];
    pattern.remove_prefix(starts_escape ? escape.size() : 1);
    escaped = starts_escape;
  }
  return result;
}

}  // namespace

void add_like_functions(Registry& registry) {
  using enum TypeId;
  registry.add<like>("~~").intrinsic(Intrinsic::Like).overload({Char, Text});
  registry.add<negated<like>>("!~~").overload({Char, Text});
  registry.add<like_ignoring_case>("~~*").overload({Char, Text});
  registry.add<negated<like_ignoring_case>>("!~~*").overload({Char, Text});
  registry.add<like_bytes>("~~").taking({Bytea, Bytea});
  registry.add<negated<like_bytes>>("!~~").taking({Bytea, Bytea});
  registry.add<like_escape>("like_escape").overload({Bytea, Bytea}).returning(Bytea);
}

}  // namespace firn::sql
