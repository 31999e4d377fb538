// Dates, times and intervals, and the proleptic Gregorian calendar. Everything counts from 2000-01-01, and the extreme
// integers stand for the infinities. Years are astronomical: 1 BC is year 0.
#pragma once

#include <bit>
#include <compare>
#include <cstdint>
#include <string_view>

#include "common/error.hpp"
#include "common/types/value.hpp"

namespace firn {

inline constexpr int64_t micros_per_second = 1'000'000;
inline constexpr int64_t micros_per_minute = 60 * micros_per_second;
inline constexpr int64_t micros_per_hour = 60 * micros_per_minute;
inline constexpr int64_t micros_per_day = 24 * micros_per_hour;
inline constexpr int64_t seconds_per_day = 86400;
// Where an interval's months have to be measured in days.
inline constexpr int32_t days_per_month = 30;
inline constexpr int32_t months_per_year = 12;
inline constexpr int32_t julian_day_of_epoch = 2451545;
inline constexpr int64_t unix_seconds_of_epoch = 946684800;

enum class Date : int32_t { NegativeInfinity = INT32_MIN, Infinity = INT32_MAX };
enum class Time : int64_t {};
enum class Timestamp : int64_t { NegativeInfinity = INT64_MIN, Infinity = INT64_MAX };
enum class TimestampTz : int64_t { NegativeInfinity = INT64_MIN, Infinity = INT64_MAX };

template <class Point>
constexpr bool is_finite(Point point) {
  return point != Point::NegativeInfinity && point != Point::Infinity;
}

// The infinity of another type with the sign of `point`.
template <class To, class From>
constexpr To same_infinity(From point) {
  return point == From::Infinity ? To::Infinity : To::NegativeInfinity;
}

struct Interval {
  int64_t micros = 0;
  int32_t days = 0;
  int32_t months = 0;

  static Interval of(Datum datum) { return std::bit_cast<Interval>(datum); }
  Datum datum() const { return std::bit_cast<Datum>(*this); }
  // What intervals are compared by.
  __int128 total_micros() const { return __int128{int64_t{months} * days_per_month + days} * micros_per_day + micros; }
};

constexpr int64_t floor_divide(int64_t dividend, int64_t divisor) {
  return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}
constexpr int64_t floor_modulo(int64_t dividend, int64_t divisor) {
  return dividend % divisor + (dividend % divisor < 0 ? divisor : 0);
}

struct CivilDate {
  int64_t year = 2000;
  int32_t month = 1;
  int32_t day = 1;
};

// Splits a count of microseconds. All parts have its sign, and the hours are not bounded.
struct ClockTime {
  explicit constexpr ClockTime(int64_t total)
      : hours(total / micros_per_hour),
        minutes(static_cast<int32_t>(total / micros_per_minute % 60)),
        seconds(static_cast<int32_t>(total / micros_per_second % 60)),
        micros(static_cast<int32_t>(total % micros_per_second)) {}

  int64_t hours;
  int32_t minutes;
  int32_t seconds;
  int32_t micros;
};

struct IsoWeek {
  int64_t year;
  int32_t week;
};

// The day may lie beyond the end of the month.
int64_t days_of(CivilDate date);
CivilDate civil_date(int64_t days);
int32_t days_in_month(int64_t year, int32_t month);
bool is_valid(CivilDate date);
// Sunday is 0.
constexpr int32_t day_of_week(int64_t days) { return static_cast<int32_t>(floor_modulo(days + 6, 7)); }
// Monday is 1.
constexpr int32_t iso_day_of_week(int64_t days) { return (day_of_week(days) + 6) % 7 + 1; }
int32_t day_of_year(int64_t days);
IsoWeek iso_week(int64_t days);
int64_t monday_of(IsoWeek week);
// As people count: there is no year 0, and 1 BC is -1.
constexpr int64_t calendar_year(int64_t year) { return year > 0 ? year : year - 1; }

inline constexpr std::string_view month_names[] = {"January",   "February", "March",    "April",
                                                   "May",       "June",     "July",     "August",
                                                   "September", "October",  "November", "December"};
inline constexpr std::string_view day_names[] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                                 "Thursday", "Friday", "Saturday"};

constexpr int64_t days_part(Timestamp timestamp) {
  return floor_divide(static_cast<int64_t>(timestamp), micros_per_day);
}
constexpr int64_t time_part(Timestamp timestamp) {
  return floor_modulo(static_cast<int64_t>(timestamp), micros_per_day);
}

// These throw 22008 outside the range of their type.
Date checked_date(int64_t days);
Timestamp checked_timestamp(__int128 micros);
Timestamp checked_timestamp(int64_t days, int64_t micros);
Interval checked_interval(__int128 months, __int128 days, __int128 micros);
SqlError out_of_range(std::string_view type);

// Rounds half away from zero to `precision` fractional digits of a second.
__int128 round_micros(int64_t micros, int32_t precision);

}  // namespace firn
