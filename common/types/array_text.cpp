// The text form of arrays: {1,2}, {{"a b",NULL}} and [0:1]={1,2}.
#include <charconv>

#include "common/error.hpp"
#include "common/types/array.hpp"
#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

constexpr bool is_syntax(char c) { return c == ',' || c == '{' || c == '}' || c == '"' || c == '\\'; }

class ArrayParser {
 public:
  ArrayParser(TypeId element, std::string_view text, const FormatSettings& format, Arena& arena)
      : element_(element), text_(text), rest_(text), format_(format), arena_(arena) {}

  Array parse() {
    // There is at most one element more than there are commas.
    elements_ = arena_.allocate_array<Value>(std::ranges::count(text_, ',') + 1);
    const std::vector<Dimension> declared = read_bounds();
    if (!take('{')) throw malformed("An array starts with \"{\" or with its bounds.");
    read_list(0);
    if (!ascii::trim(rest_).empty()) throw malformed("There is text after the last \"}\".");
    const std::span found(dimensions_, size_ == 0 ? 0 : rank_);
    if (declared.empty()) return Array::make(arena_, element_, found, {elements_, size_});
    if (!std::ranges::equal(declared, found, {}, &Dimension::length, &Dimension::length)) {
      throw malformed("The bounds do not match the contents.");
    }
    return Array::make(arena_, element_, declared, {elements_, size_});
  }

 private:
  SqlError malformed(std::string_view reason) const {
    return SqlError(SqlState::InvalidTextRepresentation, "malformed array literal: \"{}\"", text_).detail("{}", reason);
  }

  bool take(char c) {
    ascii::take_while(rest_, ascii::is_space);
    return ascii::take(rest_, c);
  }

  int32_t read_bound() {
    ascii::take(rest_, '+');
    int32_t bound = 0;
    const auto [end, error] = std::from_chars(rest_.begin(), rest_.end(), bound);
    if (error != std::errc()) throw malformed("A bound is not an integer.");
    rest_ = {end, rest_.end()};
    return bound;
  }

  std::vector<Dimension> read_bounds() {
    std::vector<Dimension> bounds;
    while (take('[')) {
      const int32_t first = read_bound();
      const bool has_lower = take(':');
      const int32_t lower = has_lower ? first : 1;
      const int64_t length = int64_t{has_lower ? read_bound() : first} - lower + 1;
      if (!take(']')) throw malformed("A \"]\" is missing after the bounds.");
      if (length <= 0) throw SqlError(SqlState::ArraySubscriptError, "upper bound cannot be less than lower bound");
      bounds.push_back({static_cast<int32_t>(length), lower});
      Array::checked_size(bounds);
    }
    if (!bounds.empty() && !take('=')) throw malformed("A \"=\" is missing after the bounds.");
    return bounds;
  }

  // What follows an opening brace.
  void read_list(uint32_t depth) {
    if (depth == Array::max_dimensions) Array::checked_size(std::vector<Dimension>(depth + 1));
    if (depth == 0 && take('}')) return;
    int32_t length = 0;
    do {
      if (take('{')) {
        read_list(depth + 1);
      } else {
        if (rank_ == 0) rank_ = depth + 1;
        if (rank_ != depth + 1) throw malformed("The elements are nested to different depths.");
        const Value element = read_element();
        elements_[size_++] = element;
      }
      ++length;
    } while (take(','));
    if (!take('}')) throw malformed("A \",\" or \"}\" is missing.");
    if (dimensions_[depth].length == 0) dimensions_[depth].length = length;
    if (dimensions_[depth].length != length) throw malformed("The sub-arrays differ in length.");
  }

  Value read_element() {
    if (ascii::take(rest_, '"')) return convert(read_quoted());
    const std::string_view plain = ascii::take_while(rest_, [](char c) { return !is_syntax(c); });
    if (rest_.starts_with('\\')) return convert(read_escaped(plain));
    const std::string_view word = ascii::trim(plain);
    if (word.empty()) throw malformed("An element is missing.");
    if (!rest_.starts_with(',') && !rest_.starts_with('}')) throw malformed("A \",\" or \"}\" is missing.");
    return ascii::equal_ignoring_case(word, "null") ? Value::null() : convert(word);
  }

  char take_character() {
    if (rest_.empty()) throw malformed("The text ends too early.");
    const char c = rest_[0];
    rest_.remove_prefix(1);
    return c;
  }

  std::string read_quoted() {
    std::string text;
    for (char c = take_character(); c != '"'; c = take_character()) text += c == '\\' ? take_character() : c;
    return text;
  }

  // Trailing spaces count only if they are escaped.
  std::string read_escaped(std::string_view start) {
    std::string text(start);
    size_t significant = 0;
    while (rest_.starts_with('\\') || (!rest_.empty() && !is_syntax(rest_[0]))) {
      const char c = take_character();
      text += c == '\\' ? take_character() : c;
      if (!ascii::is_space(c)) significant = text.size();
    }
    return text.substr(0, significant);
  }

  Value convert(std::string_view text) { return {parse_text(element_, text, format_, arena_)}; }

  const TypeId element_;
  const std::string_view text_;
  std::string_view rest_;
  const FormatSettings& format_;
  Arena& arena_;
  Dimension dimensions_[Array::max_dimensions];
  uint32_t rank_ = 0;
  Value* elements_ = nullptr;
  size_t size_ = 0;
};

void append_element(TypeId type, Value element, const FormatSettings& format, std::string& out) {
  if (element.is_null) {
    out += "NULL";
    return;
  }
  std::string text;
  append_text(type, element.datum, format, text);
  const bool quoted = text.empty() || ascii::equal_ignoring_case(text, "null") ||
                      std::ranges::any_of(text, [](char c) { return is_syntax(c) || ascii::is_space(c); });
  if (quoted) out += '"';
  for (const char c : text) {
    if (c == '"' || c == '\\') out += '\\';
    out += c;
  }
  if (quoted) out += '"';
}

void append_list(const Array& array, uint32_t depth, uint32_t& next, const FormatSettings& format, std::string& out) {
  if (depth == array.rank()) return append_element(array.element_type(), array[next++], format, out);
  for (int32_t i = 0; i < array.dimension(depth).length; ++i)
    append_list(array, depth + 1, next, format, out += i == 0 ? '{' : ',');
  out += '}';
}

}  // namespace

Array parse_array(TypeId element, std::string_view text, const FormatSettings& format, Arena& arena) {
  return ArrayParser(element, text, format, arena).parse();
}

void append_array_text(const Array& array, const FormatSettings& format, std::string& out) {
  if (array.size() == 0) {
    out += "{}";
    return;
  }
  const std::vector<Dimension> dimensions = array.dimensions();
  if (std::ranges::any_of(dimensions, [](Dimension dimension) { return dimension.lower != 1; })) {
    for (const Dimension dimension : dimensions) out += fmt::format("[{}:{}]", dimension.lower, dimension.upper());
    out += '=';
  }
  uint32_t next = 0;
  append_list(array, 0, next, format, out);
}

}  // namespace firn
