// A parsed format for dates and times, such as 'FMDay, DDth Mon YYYY'. Names are English.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace firn::sql {

struct DateItem {
  enum class Code : uint8_t {
    Literal,
    Quoted,
    Exact,
    // Words.
    Meridiem,
    Era,
    MonthName,
    DayName,
    RomanMonth,
    Zone,
    Offset,
    ZoneHour,
    // Numbers.
    ZoneMinute,
    Hour12,
    Hour24,
    Minute,
    Second,
    Fraction,
    SecondOfDay,
    Year,
    GroupedYear,
    IsoYear,
    Century,
    Quarter,
    Month,
    Week,
    IsoWeek,
    WeekOfMonth,
    Day,
    DayOfYear,
    IsoDayOfYear,
    DayOfWeek,
    IsoDayOfWeek,
    Julian,
  };

  Code code;
  std::string text;    // As written, which shows the case that a word is to have.
  int32_t width = 0;   // The digits of a number, or the letters of a name.
  bool fills = false;  // FM: no padding.
  char ordinal = 0;    // T for the suffix TH, t for th.

  bool is_number() const { return code >= Code::ZoneMinute; }
};

// The result lasts until the thread's next call, and is kept for that in case the picture is the same.
const std::vector<DateItem>& parse_date_picture(std::string_view picture);

}  // namespace firn::sql
