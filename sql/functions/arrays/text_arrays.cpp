// Also splitting text at a delimiter, and joining it.
#include "sql/functions/arrays/text_arrays.hpp"

#include "common/find_bytes.hpp"
#include "common/types/type_info.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using std::string_view;
using MaybeText = std::optional<string_view>;

// A NULL delimiter splits into characters. Parts equal to `null_text` become NULL.
Strings split(string_view text, MaybeText delimiter, MaybeText null_text) {
  Strings parts;
  const auto add = [&](string_view part) { parts.push_back(part == null_text ? MaybeText() : part); };
  if (text.empty() || !delimiter) {
    while (!text.empty()) add(utf8::take_character(text));
    return parts;
  }
  for (size_t end; !delimiter->empty() && (end = find_bytes(text, *delimiter)) != string_view::npos;) {
    add(text.substr(0, end));
    text.remove_prefix(end + delimiter->size());
  }
  add(text);
  return parts;
}

TextArray to_array_with_nulls(Arena& arena, string_view text, MaybeText delimiter, MaybeText null_text) {
  return make_text_array(arena, split(text, delimiter, null_text));
}

TextArray to_array(Arena& arena, string_view text, MaybeText delimiter) {
  return to_array_with_nulls(arena, text, delimiter, {});
}

void to_table_with_nulls(Rows<MaybeText> rows, string_view text, MaybeText delimiter, MaybeText null_text) {
  for (const MaybeText part : split(text, delimiter, null_text)) rows.emit(part);
}

void to_table(Rows<MaybeText> rows, string_view text, MaybeText delimiter) {
  to_table_with_nulls(rows, text, delimiter, {});
}

string_view split_part(string_view text, string_view delimiter, int32_t position) {
  if (position == 0) throw SqlError(SqlState::InvalidParameterValue, "field position must not be zero");
  const Strings parts = split(text, delimiter, {});
  const int64_t index = position > 0 ? position - 1 : std::ssize(parts) + position;
  return index >= 0 && index < std::ssize(parts) ? *parts[index] : "";
}

std::string join_with_nulls(const FormatSettings& format, Array array, string_view delimiter, MaybeText null_text) {
  std::string text;
  bool first = true;
  for (const Value& element : array.elements()) {
    if (element.is_null && !null_text) continue;
    if (!std::exchange(first, false)) text += delimiter;
    if (element.is_null) {
      text += *null_text;
    } else {
      append_text(array.element_type(), element.datum, format, text);
    }
    check_text_size(text.size());
  }
  return text;
}

std::string join(const FormatSettings& format, Array array, string_view delimiter) {
  return join_with_nulls(format, array, delimiter, {});
}

}  // namespace

Strings strings_of(const TextArray& array) {
  Strings strings(array.size());
  for (uint32_t i = 0; i < array.size(); ++i) {
    if (!array[i].is_null) strings[i] = array.bytes_of(i);
  }
  return strings;
}

TextArray make_text_array(Arena& arena, const Strings& strings) {
  std::vector<Value> elements;
  for (const MaybeText string : strings) elements.push_back(write_result(string, arena));
  return Array::make(arena, TypeId::Text, elements);
}

void add_splitting_functions(Registry& registry) {
  registry.add<to_array>("string_to_array");
  registry.add<to_array_with_nulls>("string_to_array");
  registry.add<to_table>("string_to_table");
  registry.add<to_table_with_nulls>("string_to_table");
  registry.add<split_part>("split_part");
  registry.add<join>("array_to_string");
  registry.add<join_with_nulls>("array_to_string");
}

}  // namespace firn::sql
