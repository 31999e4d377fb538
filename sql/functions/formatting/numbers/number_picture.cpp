#include "sql/functions/formatting/numbers/number_picture.hpp"

#include "common/error.hpp"
#include "sql/functions/formatting/picture.hpp"

namespace firn::sql {
namespace {

using Code = NumberPicture::Code;
using enum Code;

constexpr std::pair<std::string_view, Code> keywords[] = {
    {"9", Digit},          {"0", Zero},        {".", Point},        {"D", Point},    {",", GroupSeparator},
    {"G", GroupSeparator}, {"L", Currency},    {"SG", PlusOrMinus}, {"SP", Ignored}, {"S", Sign},
    {"MI", Minus},         {"PL", Plus},       {"PR", Brackets},    {"RN", Roman},   {"TH", Ordinal},
    {"V", Shift},          {"EEEE", Exponent}, {"FM", Fill},        {"B", Ignored},  {"C", Ignored}};

// Neither may follow the other.
constexpr std::pair<Code, Code> conflicts[] = {
    {Point, Point},      {Point, Shift},          {Sign, Sign},         {Sign, Minus},     {Sign, Plus},
    {Sign, PlusOrMinus}, {Sign, Brackets},        {Exponent, Fill},     {Exponent, Sign},  {Exponent, Minus},
    {Exponent, Plus},    {Exponent, PlusOrMinus}, {Exponent, Brackets}, {Exponent, Roman}, {Exponent, Shift}};

NumberPicture::Item take_item(std::string_view& picture) {
  const std::string_view start = picture;
  for (const auto& [keyword, code] : keywords) {
    if (take_keyword(picture, keyword)) return {code, std::string(start.substr(0, keyword.size()))};
  }
  return {Literal, take_literal(picture)};
}

}  // namespace

NumberPicture::NumberPicture(std::string_view picture) {
  while (!picture.empty()) {
    const Item& item = items.emplace_back(take_item(picture));
    if (item.code != Literal && !allows(item.code)) {
      throw SqlError(SqlState::SyntaxError, "\"{}\" cannot follow what comes before it in the format", item.text);
    }
    count(item.code);
    codes |= 1U << static_cast<int>(item.code);
  }
}

bool NumberPicture::allows(Code code) const {
  for (const auto& [one, other] : conflicts) {
    if ((code == one && has(other)) || (code == other && has(one))) return false;
  }
  if (code == Brackets && (has(Minus) || has(Plus) || has(PlusOrMinus))) return false;
  return !has(Exponent) && !(has(Brackets) && (code == Digit || code == Zero));
}

void NumberPicture::count(Code code) {
  if (code != Digit && code != Zero) return;
  if (has(Point)) {
    ++fraction_digits;
    if (code == Zero) forced_fraction_digits = fraction_digits;
    return;
  }
  if (code == Zero && first_zero < 0) first_zero = whole_digits;
  if (code == Digit && has(Shift)) ++shift_digits;
  sign_leads = has(Sign);
  ++whole_digits;
}

}  // namespace firn::sql
