// What the parsers of timestamps and of intervals share: splitting the input, and reading numbers and clock times.
#pragma once

#include <string>
#include <vector>

#include "common/types/datetime/datetime.hpp"

namespace firn::datetime {

struct Token {
  enum class Kind : uint8_t {
    Number,    // 12, 12.5
    Clock,     // 04:05:06.789
    Compound,  // 1999-01-08, 8-jan-99, america/new_york
    Signed,    // -08, +3:30
    Word,      // january, -infinity
  };
  Kind kind;
  std::string text;  // In lower case.
};

// An input being parsed, which its errors name.
class Source {
 public:
  Source(std::string_view text, std::string_view type) : text_(text), type_(type) {}

  std::vector<Token> tokens() const;
  // Removes and reads the leading digits, of which there have to be some.
  int64_t take_integer(std::string_view& rest, int64_t max = INT32_MAX) const;
  // Reads all of `rest`, which is empty or a point and digits.
  double fraction(std::string_view rest) const;
  // hh:mm, hh:mm:ss[.f] or mm:ss.f in microseconds; with `minutes_first`, two plain numbers are mm:ss too.
  __int128 clock_micros(std::string_view clock, bool minutes_first = false) const;

  SqlError syntax_error() const;
  SqlError field_overflow() const;
  std::string_view text() const { return text_; }

 private:
  std::string_view text_;
  std::string_view type_;
};

// From 1, for a name or its usual abbreviation in lower case; 0 if `word` is none.
int32_t month_number(std::string_view word);
bool is_day_name(std::string_view word);

}  // namespace firn::datetime
