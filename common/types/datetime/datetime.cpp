#include "common/types/datetime/datetime.hpp"

namespace firn {
namespace {

// The calendar repeats every 400 years. Counting years from March puts each leap day at the end of its year.
constexpr int64_t days_per_era = 146097;
constexpr int64_t days_before_march_2000 = 60;

// From Julian day 0 to the years 5874897 and 294276.
constexpr int64_t first_day = -julian_day_of_epoch;
constexpr int64_t end_of_dates = 2147483494 - julian_day_of_epoch;
constexpr int64_t end_of_timestamps = (int64_t{109203528} - julian_day_of_epoch) * micros_per_day;

}  // namespace

int64_t days_of(CivilDate date) {
  const int64_t year = date.year - 2000 - (date.month <= 2 ? 1 : 0);
  const int64_t year_of_era = floor_modulo(year, 400);
  const int64_t days_since_march = (153 * ((date.month + 9) % 12) + 2) / 5 + int64_t{date.day} - 1;
  return floor_divide(year, 400) * days_per_era + year_of_era * 365 + year_of_era / 4 - year_of_era / 100 +
         days_since_march + days_before_march_2000;
}

CivilDate civil_date(int64_t days) {
  days -= days_before_march_2000;
  const auto day_of_era = static_cast<uint32_t>(floor_modulo(days, days_per_era));
  const uint32_t year_of_era = (day_of_era - day_of_era / 1460 + day_of_era / 36524 - day_of_era / 146096) / 365;
  const uint32_t days_since_march = day_of_era - (365 * year_of_era + year_of_era / 4 - year_of_era / 100);
  const uint32_t months_since_march = (5 * days_since_march + 2) / 153;
  const auto month = static_cast<int32_t>((months_since_march + 2) % 12 + 1);
  return {2000 + floor_divide(days, days_per_era) * 400 + year_of_era + (month <= 2 ? 1 : 0), month,
          static_cast<int32_t>(days_since_march - (153 * months_since_march + 2) / 5 + 1)};
}

int32_t days_in_month(int64_t year, int32_t month) {
  constexpr int8_t lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  const bool leap_day = month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  return lengths[month - 1] + (leap_day ? 1 : 0);
}

bool is_valid(CivilDate date) {
  return date.month >= 1 && date.month <= months_per_year && date.day >= 1 &&
         date.day <= days_in_month(date.year, date.month);
}

int32_t day_of_year(int64_t days) { return static_cast<int32_t>(days - days_of({civil_date(days).year, 1, 1}) + 1); }

IsoWeek iso_week(int64_t days) {
  const int64_t thursday = days + 4 - iso_day_of_week(days);
  return {civil_date(thursday).year, (day_of_year(thursday) - 1) / 7 + 1};
}

int64_t monday_of(IsoWeek week) {
  const int64_t in_first_week = days_of({week.year, 1, 4});
  return in_first_week - (iso_day_of_week(in_first_week) - 1) + (int64_t{week.week} - 1) * 7;
}

SqlError out_of_range(std::string_view type) { return {SqlState::DatetimeFieldOverflow, "{} out of range", type}; }

Date checked_date(int64_t days) {
  if (days < first_day || days >= end_of_dates) throw out_of_range("date");
  return static_cast<Date>(days);
}

Timestamp checked_timestamp(__int128 micros) {
  if (micros < first_day * micros_per_day || micros >= end_of_timestamps) throw out_of_range("timestamp");
  return static_cast<Timestamp>(micros);
}

Timestamp checked_timestamp(int64_t days, int64_t micros) {
  return checked_timestamp(__int128{days} * micros_per_day + micros);
}

Interval checked_interval(__int128 months, __int128 days, __int128 micros) {
  const Interval interval{static_cast<int64_t>(micros), static_cast<int32_t>(days), static_cast<int32_t>(months)};
  if (interval.micros != micros || interval.days != days || interval.months != months) throw out_of_range("interval");
  return interval;
}

__int128 round_micros(int64_t micros, int32_t precision) {
  int64_t unit = 1;
  for (int32_t digit = precision; digit < 6; ++digit) unit *= 10;
  return (__int128{micros} + (micros < 0 ? -unit : unit) / 2) / unit * unit;
}

}  // namespace firn
