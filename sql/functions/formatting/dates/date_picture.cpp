#include "sql/functions/formatting/dates/date_picture.hpp"

#include "sql/functions/formatting/picture.hpp"

namespace firn::sql {
namespace {

using enum DateItem::Code;

struct Keyword {
  std::string_view name;
  DateItem::Code code;
  int32_t width = 0;
};

// Each comes before those that are a prefix of it.
constexpr Keyword keywords[] = {{"A.D.", Era},
                                {"B.C.", Era},
                                {"AD", Era},
                                {"BC", Era},
                                {"A.M.", Meridiem},
                                {"P.M.", Meridiem},
                                {"AM", Meridiem},
                                {"PM", Meridiem},
                                {"CC", Century, 2},
                                {"DAY", DayName, 9},
                                {"Day", DayName, 9},
                                {"DY", DayName, 3},
                                {"Dy", DayName, 3},
                                {"DDD", DayOfYear, 3},
                                {"DD", Day, 2},
                                {"D", DayOfWeek, 1},
                                {"FF1", Fraction, 1},
                                {"FF2", Fraction, 2},
                                {"FF3", Fraction, 3},
                                {"FF4", Fraction, 4},
                                {"FF5", Fraction, 5},
                                {"FF6", Fraction, 6},
                                {"MS", Fraction, 3},
                                {"US", Fraction, 6},
                                {"FX", Exact},
                                {"HH24", Hour24, 2},
                                {"HH12", Hour12, 2},
                                {"HH", Hour12, 2},
                                {"IDDD", IsoDayOfYear, 3},
                                {"ID", IsoDayOfWeek, 1},
                                {"IW", IsoWeek, 2},
                                {"IYYY", IsoYear, 4},
                                {"IYY", IsoYear, 3},
                                {"IY", IsoYear, 2},
                                {"I", IsoYear, 1},
                                {"J", Julian, 1},
                                {"MI", Minute, 2},
                                {"MM", Month, 2},
                                {"MONTH", MonthName, 9},
                                {"Month", MonthName, 9},
                                {"MON", MonthName, 3},
                                {"Mon", MonthName, 3},
                                {"OF", Offset, 2},
                                {"Q", Quarter, 1},
                                {"RM", RomanMonth, 4},
                                {"SSSSS", SecondOfDay, 1},
                                {"SSSS", SecondOfDay, 1},
                                {"SS", Second, 2},
                                {"TZH", ZoneHour, 2},
                                {"TZM", ZoneMinute, 2},
                                {"TZ", Zone},
                                {"WW", Week, 2},
                                {"W", WeekOfMonth, 1},
                                {"Y,YYY", GroupedYear, 4},
                                {"YYYY", Year, 4},
                                {"YYY", Year, 3},
                                {"YY", Year, 2},
                                {"Y", Year, 1}};

DateItem take_item(std::string_view& picture) {
  const bool fills = take_keyword(picture, "FM");
  const bool translated = !fills && take_keyword(picture, "TM");
  const std::string_view start = picture;
  for (const auto& [name, code, width] : keywords) {
    if (!take_keyword(picture, name)) continue;
    DateItem item{code, std::string(start.substr(0, name.size())), width};
    item.fills = fills || (translated && !item.is_number());
    if (take_keyword(picture, "TH")) item.ordinal = start[name.size()];
    take_keyword(picture, "SP");
    return item;
  }
  return {picture.starts_with('"') ? Quoted : Literal, take_literal(picture)};
}

std::vector<DateItem> date_items_of(std::string_view picture) {
  std::vector<DateItem> items;
  while (!picture.empty()) items.push_back(take_item(picture));
  return items;
}

}  // namespace

const std::vector<DateItem>& parse_date_picture(std::string_view picture) {
  thread_local std::pair<std::string, std::vector<DateItem>> last;
  if (picture != last.first) last = std::pair(std::string(picture), date_items_of(picture));
  return last.second;
}

}  // namespace firn::sql
