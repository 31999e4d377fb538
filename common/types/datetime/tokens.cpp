#include "common/types/datetime/tokens.hpp"

#include <charconv>
#include <cmath>
#include <utility>

#include "common/types/ascii.hpp"

namespace firn::datetime {
namespace {

using enum Token::Kind;
constexpr size_t max_tokens = 25;

void skip(std::string_view& rest, bool (*matches)(char), std::string_view also = {}) {
  ascii::take_while(rest, [&](char c) { return matches(c) || also.find(c) != std::string_view::npos; });
}

bool starts_with_any(std::string_view text, std::string_view characters) {
  return !text.empty() && characters.find(text[0]) != std::string_view::npos;
}

Token::Kind scan_number(std::string_view& rest) {
  skip(rest, ascii::is_digit);
  if (rest.starts_with(':')) {
    skip(rest, ascii::is_digit, ":.");
    return Clock;
  }
  if (!starts_with_any(rest, "-/.")) return Number;
  const std::string_view separator = rest.substr(0, 1);
  rest.remove_prefix(1);
  if (ascii::take_while(rest, ascii::is_digit).empty()) {
    skip(rest, ascii::is_alphanumeric, separator);
    return Compound;
  }
  if (separator == "." && !rest.starts_with('.')) return Number;
  if (rest.starts_with(separator)) skip(rest, ascii::is_digit, separator);
  return Compound;
}

// A digit or a plus after a word continues it, as in utc+3, unless the word means something alone, as in j2451187.
Token::Kind scan_word(std::string_view& rest) {
  const std::string word = ascii::lowered(ascii::take_while(rest, ascii::is_letter));
  const bool stands_alone = (word.size() == 1 && starts_with_any(word, "dhjmsty")) || word == "mm" || word == "jd" ||
                            word == "am" || word == "pm" || month_number(word) != 0 || is_day_name(word);
  if (!starts_with_any(rest, stands_alone ? "-/." : "-/.+0123456789")) return Word;
  skip(rest, ascii::is_alphanumeric, "+-/_.:");
  return Compound;
}

bool names(std::string_view word, std::string_view name) {
  return ascii::equal_ignoring_case(word, name) || ascii::equal_ignoring_case(word, name.substr(0, 3));
}

}  // namespace

std::vector<Token> Source::tokens() const {
  std::vector<Token> tokens;
  std::string_view rest = text_;
  while (!rest.empty()) {
    const char first = rest[0];
    if (first < ' ' ? !ascii::is_space(first) : first > '~') throw syntax_error();
    std::string sign;
    if (!ascii::is_alphanumeric(first) && first != '.') {
      rest.remove_prefix(1);
      if (first != '+' && first != '-') continue;
      sign = first;
      skip(rest, ascii::is_space);
      if (rest.empty() || !ascii::is_alphanumeric(rest[0])) throw syntax_error();
    }
    const char* start = rest.data();
    Token::Kind kind = Number;
    if (ascii::take(rest, '.')) {
      skip(rest, ascii::is_digit);
    } else if (ascii::is_letter(rest[0])) {
      kind = scan_word(rest);
    } else if (sign.empty()) {
      kind = scan_number(rest);
    } else {
      kind = Signed;
      skip(rest, ascii::is_digit, ":.-");
    }
    if (tokens.size() == max_tokens) throw syntax_error();
    tokens.push_back({kind, sign + ascii::lowered({start, rest.data()})});
  }
  return tokens;
}

int64_t Source::take_integer(std::string_view& rest, int64_t max) const {
  const std::string_view digits = ascii::take_while(rest, ascii::is_digit);
  if (digits.empty()) throw syntax_error();
  int64_t value = 0;
  if (std::from_chars(digits.begin(), digits.end(), value).ec != std::errc() || value > max) throw field_overflow();
  return value;
}

double Source::fraction(std::string_view rest) const {
  if (rest.empty() || rest == ".") return 0;
  double value = 0;
  if (rest[0] != '.' || std::from_chars(rest.begin(), rest.end(), value, std::chars_format::fixed).ptr != rest.end()) {
    throw syntax_error();
  }
  return value;
}

__int128 Source::clock_micros(std::string_view clock, bool minutes_first) const {
  int64_t hours = take_integer(clock, INT64_MAX);
  if (!ascii::take(clock, ':')) throw syntax_error();
  int64_t minutes = clock.empty() ? 0 : take_integer(clock);
  int64_t seconds = 0;
  if (ascii::take(clock, ':')) {
    seconds = clock.empty() ? 0 : take_integer(clock);
  } else if (minutes_first || !clock.empty()) {
    seconds = std::exchange(minutes, std::exchange(hours, 0));
  }
  const int64_t micros = std::llrint(fraction(clock) * micros_per_second);
  if (minutes > 59 || seconds > 60) throw field_overflow();
  return __int128{hours} * micros_per_hour + minutes * micros_per_minute + seconds * micros_per_second + micros;
}

SqlError Source::syntax_error() const {
  return {SqlState::InvalidDatetimeFormat, "invalid input syntax for type {}: \"{}\"", type_, text_};
}

SqlError Source::field_overflow() const {
  if (type_ == "interval") return {SqlState::IntervalFieldOverflow, "interval field value out of range: \"{}\"", text_};
  return {SqlState::DatetimeFieldOverflow, "date/time field value out of range: \"{}\"", text_};
}

int32_t month_number(std::string_view word) {
  for (int32_t month = 1; month <= months_per_year; ++month) {
    if (names(word, month_names[month - 1])) return month;
  }
  return word == "sept" ? 9 : 0;
}

bool is_day_name(std::string_view word) {
  return std::ranges::any_of(day_names, [&](std::string_view name) { return names(word, name); }) || word == "tues" ||
         word == "weds" || word == "thur" || word == "thurs";
}

}  // namespace firn::datetime
