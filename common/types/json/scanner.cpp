#include "common/types/json/scanner.hpp"

#include <charconv>

#include "common/types/ascii.hpp"
#include "common/types/utf8.hpp"

namespace firn::json {
namespace {

// Each letter after a backslash, and the character in the same place that it stands for.
constexpr std::string_view escape_letters = "\"\\bfnrt/";
constexpr std::string_view escaped_characters = "\"\\\b\f\n\r\t/";

bool is_space(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }
bool is_control(char c) { return static_cast<uint8_t>(c) < ' '; }

}  // namespace

void check_depth(uint32_t depth) {
  if (depth > max_depth)
    throw SqlError(SqlState::StatementTooComplex, "JSON value is nested more than {} levels deep", max_depth);
}

void append_string(std::string_view text, std::string& out) {
  out += '"';
  for (const char c : text) {
    if (!is_control(c) && c != '"' && c != '\\') {
      out += c;
    } else if (const size_t place = escaped_characters.find(c); place != std::string_view::npos) {
      (out += '\\') += escape_letters[place];
    } else {
      out += fmt::format("\\u{:04x}", static_cast<int>(c));
    }
  }
  out += '"';
}

SqlError Scanner::error(std::string_view expected) const {
  constexpr size_t shown_characters = 20;
  SqlError error(SqlState::InvalidTextRepresentation, "invalid input syntax for type json");
  if (rest_.empty()) return std::move(error).detail("Expected {}, but the input ended.", expected);
  return std::move(error).detail("Expected {} at \"{}\".", expected, utf8::prefix(rest_, shown_characters));
}

bool Scanner::take(char c) {
  ascii::take_while(rest_, is_space);
  return ascii::take(rest_, c);
}

void Scanner::expect(char c) {
  if (!take(c)) throw error(fmt::format("\"{}\"", c));
}

void Scanner::expect_end() {
  ascii::take_while(rest_, is_space);
  if (!rest_.empty()) throw error("the end of the input");
}

Kind Scanner::peek() {
  ascii::take_while(rest_, is_space);
  if (rest_.starts_with('"')) return Kind::String;
  if (rest_.starts_with('[')) return Kind::Array;
  if (rest_.starts_with('{')) return Kind::Object;
  if (rest_.starts_with("null")) return Kind::Null;
  if (rest_.starts_with("true") || rest_.starts_with("false")) return Kind::Boolean;
  if (!rest_.empty() && (rest_[0] == '-' || ascii::is_digit(rest_[0]))) return Kind::Number;
  throw error("a value");
}

std::string_view Scanner::skip_value() {
  const Kind kind = peek();
  const char* start = rest_.data();
  switch (kind) {
    case Kind::Null:
    case Kind::Boolean:
      rest_.remove_prefix(rest_[0] == 'f' ? 5 : 4);
      break;
    case Kind::String:
      scan_string(nullptr);
      break;
    case Kind::Number:
      skip_number();
      break;
    case Kind::Array:
      read_array([&] { skip_value(); });
      break;
    case Kind::Object:
      read_object([&](std::string_view) { skip_value(); });
      break;
  }
  return {start, rest_.data()};
}

void Scanner::skip_number() {
  const auto skip_digits = [&] {
    if (ascii::take_while(rest_, ascii::is_digit).empty()) throw error("a digit");
  };
  ascii::take(rest_, '-');
  if (!ascii::take(rest_, '0')) skip_digits();
  if (ascii::take(rest_, '.')) skip_digits();
  if (ascii::take(rest_, 'e') || ascii::take(rest_, 'E')) {
    ascii::take_sign(rest_);
    skip_digits();
  }
}

void Scanner::read_list(char open, char close, FunctionRef<void()> read_item) {
  expect(open);
  check_depth(++depth_);
  if (!take(close)) {
    do {
      read_item();
    } while (take(','));
    expect(close);
  }
  --depth_;
}

void Scanner::read_array(FunctionRef<void()> read_element) { read_list('[', ']', read_element); }

void Scanner::read_object(FunctionRef<void(std::string_view)> read_value) {
  read_list('{', '}', [&] {
    if (peek() != Kind::String) throw error("a string");
    const std::string_view key = skip_value();
    expect(':');
    read_value(key);
  });
}

std::string Scanner::read_string() {
  std::string text;
  scan_string(&text);
  return text;
}

void Scanner::scan_string(std::string* out) {
  expect('"');
  while (true) {
    const std::string_view plain =
        ascii::take_while(rest_, [](char c) { return c != '"' && c != '\\' && !is_control(c); });
    if (out != nullptr) *out += plain;
    if (ascii::take(rest_, '"')) return;
    if (!ascii::take(rest_, '\\')) throw error("a closing quote");
    if (ascii::take(rest_, 'u')) {
      out != nullptr ? utf8::append(take_code_point(), *out) : void(take_code_unit());
      continue;
    }
    const size_t place = rest_.empty() ? std::string_view::npos : escape_letters.find(rest_[0]);
    if (place == std::string_view::npos) throw error("an escape sequence");
    if (out != nullptr) *out += escaped_characters[place];
    rest_.remove_prefix(1);
  }
}

char32_t Scanner::take_code_unit() {
  uint16_t unit = 0;
  if (rest_.size() < 4 || std::from_chars(rest_.data(), rest_.data() + 4, unit, 16).ptr != rest_.data() + 4) {
    throw error("four hexadecimal digits");
  }
  rest_.remove_prefix(4);
  return unit;
}

char32_t Scanner::take_code_point() {
  const char32_t first = take_code_unit();
  if (first == 0) throw SqlError(SqlState::UntranslatableCharacter, "\\u0000 cannot be converted to text");
  if (!utf8::is_surrogate(first)) return first;
  const char32_t second = ascii::take(rest_, '\\') && ascii::take(rest_, 'u') ? take_code_unit() : 0;
  const char32_t joined = utf8::join_surrogates(first, second);
  if (joined == 0) throw error("a surrogate pair");
  return joined;
}

}  // namespace firn::json
