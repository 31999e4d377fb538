#include "sql/functions/formatting/picture.hpp"

#include "common/types/ascii.hpp"
#include "common/types/utf8.hpp"

namespace firn::sql {

std::string take_literal(std::string_view& picture) {
  if (!ascii::take(picture, '"')) {
    if (picture.starts_with("\\\"")) picture.remove_prefix(1);
    return std::string(utf8::take_character(picture));
  }
  std::string text;
  while (!picture.empty() && !ascii::take(picture, '"')) {
    if (picture.size() > 1) ascii::take(picture, '\\');
    text += utf8::take_character(picture);
  }
  return text;
}

bool take_keyword(std::string_view& picture, std::string_view keyword) {
  if (!picture.starts_with(keyword) && !picture.starts_with(ascii::lowered(keyword))) return false;
  picture.remove_prefix(keyword.size());
  return true;
}

std::string ordinal_suffix(std::string_view digits, bool upper) {
  const bool is_teen = digits.size() > 1 && digits[digits.size() - 2] == '1';
  const std::string_view suffix = is_teen                 ? "th"
                                  : digits.ends_with('1') ? "st"
                                  : digits.ends_with('2') ? "nd"
                                  : digits.ends_with('3') ? "rd"
                                                          : "th";
  return upper ? ascii::uppered(suffix) : std::string(suffix);
}

std::string roman_numeral(int64_t number, bool upper) {
  constexpr std::pair<int64_t, std::string_view> symbols[] = {
      {1000, "M"}, {900, "CM"}, {500, "D"}, {400, "CD"}, {100, "C"}, {90, "XC"}, {50, "L"},
      {40, "XL"},  {10, "X"},   {9, "IX"},  {5, "V"},    {4, "IV"},  {1, "I"}};
  std::string numeral;
  for (const auto& [value, symbol] : symbols) {
    for (; number >= value; number -= value) numeral += symbol;
  }
  return upper ? numeral : ascii::lowered(numeral);
}

}  // namespace firn::sql
