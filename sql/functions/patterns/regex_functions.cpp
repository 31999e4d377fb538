// The operators and functions on regular expressions, and SIMILAR TO, which is translated into one.
#include "common/types/ascii.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/patterns/regex.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using std::string_view;
using MaybeText = std::optional<string_view>;

const Regex& compile_without_global(string_view pattern, string_view letters) {
  const RegexFlags flags = RegexFlags::parse(letters);
  if (flags.global)
    throw SqlError(SqlState::InvalidParameterValue, "this function does not support the \"global\" option");
  return Regex::compile(pattern, flags);
}

int32_t checked(string_view parameter, int32_t value, int32_t min, int32_t max = INT32_MAX) {
  if (value < min || value > max)
    throw SqlError(SqlState::InvalidParameterValue, "invalid value for parameter \"{}\": {}", parameter, value);
  return value;
}

// The byte at which the character `start` begins; beyond the end if the text is shorter.
size_t offset_of(string_view text, int32_t start) {
  const size_t skipped = checked("start", start, 1) - 1;
  return skipped > utf8::length(text) ? text.size() + 1 : utf8::prefix(text, skipped).size();
}

template <bool ignore_case, bool wanted>
bool matches(Interrupts interrupts, string_view text, string_view pattern) {
  return Regex::compile(pattern, {.ignore_case = ignore_case}).occurs_in(interrupts, text) == wanted;
}

bool regexp_like(Interrupts interrupts, string_view text, string_view pattern, string_view flags) {
  return compile_without_global(pattern, flags).occurs_in(interrupts, text);
}

// The groups, or the whole match if the pattern has none.
Strings captures(Regex::Match match) {
  if (match.size() > 1) match.erase(match.begin());
  return match;
}

MaybeText substring(Interrupts interrupts, string_view text, string_view pattern) {
  const auto found = Regex::compile(pattern).find(interrupts, text, 0, 1);
  return found.empty() ? std::nullopt : captures(found[0])[0];
}

std::optional<TextArray> first_match(Arena& arena, Interrupts interrupts, string_view text, string_view pattern,
                                     string_view flags) {
  const auto found = compile_without_global(pattern, flags).find(interrupts, text, 0, 1);
  return found.empty() ? std::nullopt : std::optional(make_text_array(arena, captures(found[0])));
}

void all_matches(Rows<TextArray> rows, Arena& arena, Interrupts interrupts, string_view text, string_view pattern,
                 string_view letters) {
  const RegexFlags flags = RegexFlags::parse(letters);
  for (const Regex::Match& match :
       Regex::compile(pattern, flags).find(interrupts, text, 0, flags.global ? SIZE_MAX : 1)) {
    rows.emit(make_text_array(arena, captures(match)));
  }
}

int32_t count(Interrupts interrupts, string_view text, string_view pattern, int32_t start, string_view flags) {
  return static_cast<int32_t>(
      compile_without_global(pattern, flags).find(interrupts, text, offset_of(text, start)).size());
}

MaybeText nth_part(Interrupts interrupts, string_view text, string_view pattern, int32_t start, int32_t n,
                   string_view flags, int32_t group) {
  checked("subexpr", group, 0);
  const auto found =
      compile_without_global(pattern, flags).find(interrupts, text, offset_of(text, start), checked("n", n, 1));
  if (std::ssize(found) < n) return {};
  const Strings groups = captures(found.back());
  return group == 0 ? found.back()[0] : group <= std::ssize(groups) ? groups[group - 1] : std::nullopt;
}

int32_t nth_position(Interrupts interrupts, string_view text, string_view pattern, int32_t start, int32_t n,
                     int32_t after, string_view flags, int32_t group) {
  checked("endoption", after, 0, 1);
  const MaybeText part = nth_part(interrupts, text, pattern, start, n, flags, group);
  return part ? static_cast<int32_t>(utf8::length({text.begin(), after == 1 ? part->end() : part->begin()})) + 1 : 0;
}

// \1 to \9 stand for groups, and \& for the whole match.
void append_replacement(string_view replacement, const Regex::Match& match, std::string& out) {
  for (size_t i = 0; i < replacement.size(); ++i) {
    const char next = replacement[i] == '\\' && i + 1 < replacement.size() ? replacement[i + 1] : 0;
    if (next == '&' || (next >= '1' && next <= '9')) {
      const size_t group = next == '&' ? 0 : next - '0';
      if (group < match.size()) out += match[group].value_or("");
      ++i;
    } else {
      out += replacement[i];
      if (next == '\\') ++i;
    }
  }
}

// An `n` of 0 replaces all matches.
std::string replace_nth(Interrupts interrupts, string_view text, string_view pattern, string_view replacement,
                        int32_t start, int32_t n, string_view flags) {
  const size_t limit = checked("n", n, 0) == 0 ? SIZE_MAX : n;
  const auto found =
      Regex::compile(pattern, RegexFlags::parse(flags)).find(interrupts, text, offset_of(text, start), limit);
  std::string result;
  const char* copied = text.begin();
  for (size_t i = std::max(n - 1, 0); i < found.size(); ++i) {
    append_replacement(replacement, found[i], result.append(copied, found[i][0]->begin()));
    check_text_size(result.size());
    copied = found[i][0]->end();
  }
  return result.append(copied, text.end());
}

std::string replace(Interrupts interrupts, string_view text, string_view pattern, string_view replacement,
                    string_view flags) {
  return replace_nth(interrupts, text, pattern, replacement, 1, RegexFlags::parse(flags).global ? 0 : 1, flags);
}

std::string replace_from(Interrupts interrupts, string_view text, string_view pattern, string_view replacement,
                         int32_t start) {
  return replace_nth(interrupts, text, pattern, replacement, start, 1, "");
}

// An empty match splits only in the middle of the text, and not right after another match.
Strings split(Interrupts& interrupts, string_view text, string_view pattern, string_view flags) {
  Strings parts;
  const char* start = text.begin();
  for (const Regex::Match& match : compile_without_global(pattern, flags).find(interrupts, text)) {
    if (match[0]->end() == start || match[0]->begin() == text.end()) continue;
    parts.emplace_back(string_view(start, match[0]->begin()));
    start = match[0]->end();
  }
  parts.emplace_back(string_view(start, text.end()));
  return parts;
}

TextArray split_to_array(Arena& arena, Interrupts interrupts, string_view text, string_view pattern,
                         string_view flags) {
  return make_text_array(arena, split(interrupts, text, pattern, flags));
}

void split_to_table(Rows<string_view> rows, Interrupts interrupts, string_view text, string_view pattern,
                    string_view flags) {
  for (const MaybeText part : split(interrupts, text, pattern, flags)) rows.emit(*part);
}

// The escape character and a double quote mark off the part that substring() returns. What comes before that part
// matches as little as it can.
std::string similar_to_regex(string_view pattern, string_view escape) {
  if (utf8::length(escape) > 1) throw SqlError(SqlState::InvalidEscapeSequence, "invalid escape string");
  std::vector<std::string> parts(1);
  const bool has_marks = !escape.empty() && pattern.find(std::string(escape) + '"') != string_view::npos;
  for (bool in_bracket = false; !pattern.empty();) {
    const string_view c = utf8::take_character(pattern);
    const string_view lazy = has_marks && parts.size() == 1 ? "?" : "";
    if (c == escape && !in_bracket && ascii::take(pattern, '"')) {
      parts.emplace_back();
    } else if (c == escape) {
      if (!pattern.empty()) parts.back().append("\\").append(utf8::take_character(pattern));
    } else if (in_bracket || c == "[") {
      in_bracket = c != "]";
      parts.back() += c == "\\" ? "\\\\" : c;
    } else if (c == "%" || c == "*" || c == "+") {
      parts.back().append(c == "%" ? ".*" : c).append(lazy);
    } else {
      if (c.find_first_of("\\.^$") == 0) parts.back() += '\\';
      parts.back() += c == "_" ? "." : c == "(" ? "(?:" : c;
    }
  }
  if (parts.size() > 3) {
    throw SqlError(SqlState::InvalidUseOfEscapeCharacter,
                   "SQL regular expression may not contain more than two escape-double-quote separators");
  }
  if (parts.size() == 1) return fmt::format("^(?:{})$", parts[0]);
  parts.resize(3);
  return fmt::format("^(?:{})({})(?:{})$", parts[0], parts[1], parts[2]);
}

MaybeText similar_substring(Interrupts interrupts, string_view text, string_view pattern, string_view escape) {
  return substring(interrupts, text, similar_to_regex(pattern, escape));
}

}  // namespace

void add_regex_functions(Registry& registry) {
  using enum TypeId;
  registry.add<matches<false, true>>("~").overload({Char, Text});
  registry.add<matches<false, false>>("!~").overload({Char, Text});
  registry.add<matches<true, true>>("~*").overload({Char, Text});
  registry.add<matches<true, false>>("!~*").overload({Char, Text});
  registry.add<substring>("substring");
  registry.add<similar_substring>("substring");
  registry.add<similar_to_regex>("similar_to_escape").defaults({"\\"}).alias("similar_escape");
  registry.add<regexp_like>("regexp_like").defaults({""});
  registry.add<first_match>("regexp_match").defaults({""});
  registry.add<all_matches>("regexp_matches").defaults({""});
  registry.add<count>("regexp_count").defaults({"1", ""});
  registry.add<nth_part>("regexp_substr").defaults({"1", "1", "", "0"});
  registry.add<nth_position>("regexp_instr").defaults({"1", "1", "0", "", "0"});
  registry.add<replace>("regexp_replace").defaults({""});
  registry.add<replace_from>("regexp_replace");
  registry.add<replace_nth>("regexp_replace").defaults({""});
  registry.add<split_to_array>("regexp_split_to_array").defaults({""});
  registry.add<split_to_table>("regexp_split_to_table").defaults({""});
}

}  // namespace firn::sql
