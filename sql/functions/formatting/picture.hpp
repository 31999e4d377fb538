// What the format strings of to_char(), to_number() and to_timestamp() have in common.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace firn::sql {

// Removes text that stands for itself from the front of a picture: a quoted string, or one character.
std::string take_literal(std::string_view& picture);
// Removes `keyword` if the picture starts with it in upper or in lower case.
bool take_keyword(std::string_view& picture, std::string_view keyword);

// st, nd, rd or th for a number that ends in these digits.
std::string ordinal_suffix(std::string_view digits, bool upper);
// For 1 to 3999.
std::string roman_numeral(int64_t number, bool upper);

}  // namespace firn::sql
