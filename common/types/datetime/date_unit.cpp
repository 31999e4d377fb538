#include "common/types/datetime/date_unit.hpp"

#include "common/types/ascii.hpp"

namespace firn {
namespace {

using enum DateUnit;

// The usual words come first, since extract() searches for each row.
constexpr std::pair<std::string_view, DateUnit> words[] = {{"year", Year},
                                                           {"month", Month},
                                                           {"day", Day},
                                                           {"hour", Hour},
                                                           {"minute", Minute},
                                                           {"second", Second},
                                                           {"epoch", Epoch},
                                                           {"quarter", Quarter},
                                                           {"week", Week},
                                                           {"dow", DayOfWeek},
                                                           {"doy", DayOfYear},
                                                           {"isodow", IsoDayOfWeek},
                                                           {"isoyear", IsoYear},
                                                           {"years", Year},
                                                           {"y", Year},
                                                           {"yr", Year},
                                                           {"yrs", Year},
                                                           {"months", Month},
                                                           {"mon", Month},
                                                           {"mons", Month},
                                                           {"days", Day},
                                                           {"d", Day},
                                                           {"hours", Hour},
                                                           {"h", Hour},
                                                           {"hr", Hour},
                                                           {"hrs", Hour},
                                                           {"minutes", Minute},
                                                           {"m", Minute},
                                                           {"min", Minute},
                                                           {"mins", Minute},
                                                           {"seconds", Second},
                                                           {"s", Second},
                                                           {"sec", Second},
                                                           {"secs", Second},
                                                           {"qtr", Quarter},
                                                           {"weeks", Week},
                                                           {"w", Week},
                                                           {"decade", Decade},
                                                           {"decades", Decade},
                                                           {"dec", Decade},
                                                           {"decs", Decade},
                                                           {"century", Century},
                                                           {"centuries", Century},
                                                           {"c", Century},
                                                           {"cent", Century},
                                                           {"millennium", Millennium},
                                                           {"millenniums", Millennium},
                                                           {"millennia", Millennium},
                                                           {"mil", Millennium},
                                                           {"mils", Millennium},
                                                           {"millisecond", Millisecond},
                                                           {"milliseconds", Millisecond},
                                                           {"ms", Millisecond},
                                                           {"msec", Millisecond},
                                                           {"msecs", Millisecond},
                                                           {"msecond", Millisecond},
                                                           {"mseconds", Millisecond},
                                                           {"microsecond", Microsecond},
                                                           {"microseconds", Microsecond},
                                                           {"us", Microsecond},
                                                           {"usec", Microsecond},
                                                           {"usecs", Microsecond},
                                                           {"usecond", Microsecond},
                                                           {"useconds", Microsecond},
                                                           {"julian", Julian},
                                                           {"j", Julian},
                                                           {"jd", Julian},
                                                           {"timezone", Zone},
                                                           {"timezone_hour", ZoneHour},
                                                           {"timezone_h", ZoneHour},
                                                           {"timezone_minute", ZoneMinute},
                                                           {"timezone_m", ZoneMinute}};

}  // namespace

std::optional<DateUnit> find_date_unit(std::string_view word) {
  for (const auto& [name, unit] : words) {
    if (ascii::equal_ignoring_case(name, word)) return unit;
  }
  return {};
}

int64_t micros_in(DateUnit unit) {
  constexpr int64_t lengths[] = {
      1, 1000, micros_per_second, micros_per_minute, micros_per_hour, micros_per_day, 7 * micros_per_day};
  return lengths[static_cast<int>(unit)];
}

int32_t months_in(DateUnit unit) {
  constexpr int32_t lengths[] = {1, 3, 12, 120, 1200, 12000};
  return lengths[static_cast<int>(unit) - static_cast<int>(Month)];
}

Interval truncate(Interval interval, DateUnit unit) {
  if (unit >= Month) return {.months = interval.months - interval.months % months_in(unit)};
  interval.micros = unit == Day ? 0 : interval.micros - interval.micros % micros_in(unit);
  return interval;
}

}  // namespace firn
