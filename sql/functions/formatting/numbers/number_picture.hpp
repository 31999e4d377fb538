// A parsed format for numbers, such as 'FM9,999.00MI'. The locale's symbols are those of the C locale.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace firn::sql {

struct NumberPicture {
  enum class Code : uint8_t {
    Literal,
    Digit,
    Zero,
    Point,
    GroupSeparator,
    Currency,
    Sign,
    Minus,
    Plus,
    PlusOrMinus,
    Brackets,
    Roman,
    Ordinal,
    Shift,
    Exponent,
    Fill,
    Ignored
  };
  struct Item {
    Code code;
    std::string text;  // As written.
  };

  // Throws 42601 for codes that do not go together.
  explicit NumberPicture(std::string_view picture);
  bool has(Code code) const { return (codes >> static_cast<int>(code) & 1) != 0; }

  std::vector<Item> items;
  uint32_t codes = 0;
  int32_t whole_digits = 0;  // Including those after V.
  int32_t fraction_digits = 0;
  int32_t shift_digits = 0;            // After V.
  int32_t first_zero = -1;             // The first whole digit that is a 0, counted from 0.
  int32_t forced_fraction_digits = 0;  // Up to the last 0.
  bool sign_leads = false;             // Whether S stands before a whole digit.

 private:
  bool allows(Code code) const;
  void count(Code code);
};

}  // namespace firn::sql
