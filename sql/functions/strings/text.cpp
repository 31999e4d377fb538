// Measuring, cutting and changing text. Positions and lengths count characters.
#include "common/find_bytes.hpp"
#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/strings/slicing.hpp"

namespace firn::sql {
namespace {

using std::string_view;
constexpr size_t npos = string_view::npos;

int32_t length(string_view text) { return static_cast<int32_t>(utf8::length(text)); }
int32_t padded_length(Padded text) { return length(ascii::without_padding(text)); }
int32_t octet_length(string_view text) { return static_cast<int32_t>(text.size()); }
int32_t bit_length(string_view text) { return static_cast<int32_t>(text.size() * 8); }

string_view concatenate(Arena& arena, string_view left, string_view right) {
  check_text_size(left.size() + right.size());
  char* bytes = arena.allocate(left.size() + right.size());
  return {bytes, std::ranges::copy(right, std::ranges::copy(left, bytes).out).out};
}

string_view skip(string_view text, size_t count) { return text.substr(utf8::prefix(text, count).size()); }
string_view cut(string_view text, Slice slice) { return utf8::prefix(skip(text, slice.skipped), slice.kept); }
string_view substring(string_view text, int32_t start, int32_t count) { return cut(text, {start, count}); }
string_view substring_from(string_view text, int32_t start) { return cut(text, {start, {}}); }

string_view left(string_view text, int32_t count) {
  return utf8::prefix(text, count >= 0 ? count : std::max(length(text) + count, 0));
}

string_view right(string_view text, int32_t count) {
  return skip(text, count < 0 ? -int64_t{count} : std::max(length(text) - count, 0));
}

std::string overlay(string_view text, string_view replacement, int32_t start, int32_t count) {
  return overlay_with(cut, text, replacement, start, count);
}

std::string overlay_own_length(string_view text, string_view replacement, int32_t start) {
  return overlay(text, replacement, start, length(replacement));
}

int32_t position(string_view text, string_view part) {
  const size_t found = find_bytes(text, part);
  return found == npos ? 0 : length(text.substr(0, found)) + 1;
}

bool starts_with(string_view text, string_view prefix) { return text.starts_with(prefix); }

string_view take_last_character(string_view& text) {
  const size_t start = utf8::clip(text, text.size() - 1).size();
  return std::exchange(text, text.substr(0, start)).substr(start);
}

string_view trim_left(string_view text, string_view characters) {
  for (string_view rest = text; !rest.empty() && characters.find(utf8::take_character(rest)) != npos;) text = rest;
  return text;
}

string_view trim_right(string_view text, string_view characters) {
  for (string_view rest = text; !rest.empty() && characters.find(take_last_character(rest)) != npos;) text = rest;
  return text;
}

string_view trim_both(string_view text, string_view characters) {
  return trim_left(trim_right(text, characters), characters);
}

template <string_view (*trim)(string_view, string_view)>
string_view trim_spaces(string_view text) {
  return trim(text, " ");
}

std::string repeat(string_view text, int32_t count) {
  if (count <= 0 || text.empty()) return {};
  check_text_size(text.size() * count);
  std::string result;
  result.reserve(text.size() * count);
  for (int32_t i = 0; i < count; ++i) result += text;
  return result;
}

template <bool on_left>
std::string pad(string_view text, int32_t width, string_view fill) {
  constexpr size_t max_character_bytes = 4;
  width = std::max(width, 0);
  check_text_size(width * max_character_bytes);
  const int32_t missing = width - length(text);
  if (missing <= 0 || fill.empty()) return std::string(utf8::prefix(text, width));
  std::string padding = repeat(fill, missing / length(fill)).append(utf8::prefix(fill, missing % length(fill)));
  return padding.insert(on_left ? padding.size() : 0, text);
}

template <bool on_left>
std::string pad_with_spaces(string_view text, int32_t width) {
  return pad<on_left>(text, width, " ");
}

std::string replace(string_view text, string_view from, string_view to) {
  std::string result;
  for (size_t found; !from.empty() && (found = find_bytes(text, from)) != npos;
       text.remove_prefix(found + from.size())) {
    check_text_size(result.append(text.substr(0, found)).append(to).size());
  }
  return result.append(text);
}

std::string translate(string_view text, string_view from, string_view to) {
  std::string result;
  while (!text.empty()) {
    const string_view character = utf8::take_character(text);
    const int32_t place = position(from, character);
    result += place == 0 ? character : substring(to, place, 1);
  }
  return result;
}

std::string reverse(string_view text) {
  std::string result;
  while (!text.empty()) result += take_last_character(text);
  return result;
}

std::string capitalize(string_view text) {
  std::string result;
  for (bool in_word = false; !text.empty();) {
    const string_view character = utf8::take_character(text);
    result += in_word ? utf8::to_lower(character) : utf8::to_upper(character);
    in_word = utf8::is_alphanumeric(utf8::code_point(character));
  }
  return result;
}

int32_t code_point(string_view text) { return static_cast<int32_t>(utf8::code_point(text)); }

std::string character(int32_t code) {
  if (code < 0) throw SqlError(SqlState::InvalidParameterValue, "character number must be positive");
  if (code == 0 || static_cast<char32_t>(code) > utf8::max_code_point || utf8::is_surrogate(code)) {
    throw SqlError(SqlState::ProgramLimitExceeded, "requested character not valid for encoding: {}", code);
  }
  std::string text;
  utf8::append(code, text);
  return text;
}

}  // namespace

void add_text_functions(Registry& registry) {
  registry.add<length>("length").alias("char_length").alias("character_length");
  registry.add<padded_length>("length").alias("char_length").alias("character_length");
  registry.add<octet_length>("octet_length").overload({TypeId::Char}).overload({TypeId::Bytea}).alias("length");
  registry.add<bit_length>("bit_length").overload({TypeId::Bytea});
  registry.add<concatenate>("textcat")
      .intrinsic(Intrinsic::Concatenate)
      .alias("||")
      .overload({TypeId::Bytea, TypeId::Bytea})
      .returning(TypeId::Bytea);
  registry.add<substring>("substring").intrinsic(Intrinsic::Substring).alias("substr");
  registry.add<substring_from>("substring").alias("substr");
  registry.add<left>("left");
  registry.add<right>("right");
  registry.add<overlay>("overlay");
  registry.add<overlay_own_length>("overlay");
  registry.add<position>("position").alias("strpos");
  registry.add<starts_with>("starts_with").alias("^@");
  registry.add<trim_left>("ltrim");
  registry.add<trim_right>("rtrim");
  registry.add<trim_both>("btrim");
  registry.add<trim_spaces<trim_left>>("ltrim");
  registry.add<trim_spaces<trim_right>>("rtrim");
  registry.add<trim_spaces<trim_both>>("btrim");
  registry.add<repeat>("repeat");
  registry.add<pad<true>>("lpad");
  registry.add<pad<false>>("rpad");
  registry.add<pad_with_spaces<true>>("lpad");
  registry.add<pad_with_spaces<false>>("rpad");
  registry.add<replace>("replace");
  registry.add<translate>("translate");
  registry.add<reverse>("reverse");
  registry.add<utf8::to_upper>("upper");
  registry.add<utf8::to_lower>("lower");
  registry.add<capitalize>("initcap");
  registry.add<code_point>("ascii").intrinsic(Intrinsic::CodePoint);
  registry.add<character>("chr");
}

}  // namespace firn::sql
