// Where dates and times come from: the clock, their fields, and each other.
#include <chrono>
#include <cmath>

#include "common/types/datetime/datetime_text.hpp"
#include "common/types/datetime/time_zone.hpp"
#include "sql/functions/datetime/arithmetic.hpp"
#include "sql/functions/datetime/time_with_zone.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

Date date_of(Timestamp timestamp) {
  return is_finite(timestamp) ? checked_date(days_part(timestamp)) : same_infinity<Date>(timestamp);
}

std::optional<Time> time_of(Timestamp timestamp) {
  return is_finite(timestamp) ? std::optional(static_cast<Time>(time_part(timestamp))) : std::nullopt;
}

Timestamp local_of(const FormatSettings& format, TimestampTz instant) {
  return checked_local(format.time_zone, instant);
}
Date local_date(const FormatSettings& format, TimestampTz instant) {
  return date_of(to_local(format.time_zone, instant));
}
std::optional<Time> local_time(const FormatSettings& format, TimestampTz instant) {
  return time_of(to_local(format.time_zone, instant));
}
TimestampTz instant_of(const FormatSettings& format, Timestamp local) { return from_local(format.time_zone, local); }
TimestampTz start_of_day(const FormatSettings& format, Date date) { return instant_of(format, midnight_of(date)); }
Interval time_to_interval(Time time) { return {.micros = raw(time)}; }
Time interval_to_time(Interval interval) { return static_cast<Time>(floor_modulo(interval.micros, micros_per_day)); }

TimestampTz now(const FormatSettings& format) { return static_cast<TimestampTz>(format.now); }
Date current_date(const FormatSettings& format) { return local_date(format, now(format)); }
Timestamp current_local(const FormatSettings& format) { return local_of(format, now(format)); }
Time current_local_time(const FormatSettings& format) { return static_cast<Time>(time_part(current_local(format))); }
TimestampTz statement_start(const Environment& environment) {
  return static_cast<TimestampTz>(environment.statement_start());
}

TimestampTz clock_timestamp() {
  const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return static_cast<TimestampTz>(since_1970 / std::chrono::microseconds(1) -
                                  unix_seconds_of_epoch * micros_per_second);
}

std::string time_of_day(const FormatSettings& format) {
  std::string text;
  append_timestamptz(clock_timestamp(), {.time_zone = format.time_zone, .date_style = DateStyle::Postgres}, text);
  return text;
}

const TimeZone* zone_at(Interval offset) {
  const TimeZone* zone =
      offset.months == 0 && offset.days == 0 ? fixed_zone(offset.micros / micros_per_second) : nullptr;
  if (zone == nullptr)
    throw SqlError(SqlState::InvalidParameterValue,
                   "interval time zone must be less than a week, without months or days");
  return zone;
}

Timestamp to_zone(std::string_view zone, TimestampTz instant) { return checked_local(require_zone(zone), instant); }
TimestampTz from_zone(std::string_view zone, Timestamp local) { return from_local(require_zone(zone), local); }
Timestamp to_offset(Interval offset, TimestampTz instant) { return checked_local(zone_at(offset), instant); }
TimestampTz from_offset(Interval offset, Timestamp local) { return from_local(zone_at(offset), local); }

Date make_date(int32_t year, int32_t month, int32_t day) {
  const CivilDate date{year < 0 ? year + 1 : year, month, day};
  if (year == 0 || !is_valid(date)) {
    throw SqlError(SqlState::DatetimeFieldOverflow, "date field value out of range: {}-{:02}-{:02}", year, month, day);
  }
  return checked_date(days_of(date));
}

Time make_time(int32_t hours, int32_t minutes, double seconds) {
  const double micros = (hours * 60.0 + minutes) * micros_per_minute + std::rint(seconds * micros_per_second);
  if (hours < 0 || minutes < 0 || minutes > 59 || !(seconds >= 0 && seconds <= 60) || micros > micros_per_day) {
    throw SqlError(SqlState::DatetimeFieldOverflow, "time field value out of range: {}:{:02}:{:02}", hours, minutes,
                   seconds);
  }
  return static_cast<Time>(static_cast<int64_t>(micros));
}

Timestamp make_timestamp(int32_t year, int32_t month, int32_t day, int32_t hours, int32_t minutes, double seconds) {
  return checked_timestamp(raw(make_date(year, month, day)), raw(make_time(hours, minutes, seconds)));
}

TimestampTz make_instant(const FormatSettings& format, int32_t year, int32_t month, int32_t day, int32_t hours,
                         int32_t minutes, double seconds) {
  return instant_of(format, make_timestamp(year, month, day, hours, minutes, seconds));
}

// Unlike in AT TIME ZONE, a signed number here is east of Greenwich.
const TimeZone* zone_or_offset(std::string_view zone) {
  if (zone.find_first_of("0123456789") == 0) {
    throw SqlError(SqlState::InvalidParameterValue, "numeric time zone \"{}\" must start with \"-\" or \"+\"", zone);
  }
  if (zone.find_first_of("+-") != 0) return require_zone(zone);
  try {
    return zone_at({.micros = -raw(parse_timestamptz(fmt::format("2000-01-01 00:00 {}", zone), {}))});
  } catch (const SqlError&) {
    throw SqlError(SqlState::InvalidParameterValue, "numeric time zone \"{}\" out of range", zone);
  }
}

TimestampTz make_instant_in(int32_t year, int32_t month, int32_t day, int32_t hours, int32_t minutes, double seconds,
                            std::string_view zone) {
  return from_local(zone_or_offset(zone), make_timestamp(year, month, day, hours, minutes, seconds));
}

Int128 seconds_to_micros(double seconds, std::string_view type) {
  if (!(std::abs(seconds) < 0x1p63)) throw out_of_range(type);
  return static_cast<Int128>(std::rint(seconds * micros_per_second));
}

Interval make_interval(int32_t years, int32_t months, int32_t weeks, int32_t days, int32_t hours, int32_t minutes,
                       double seconds) {
  return checked_interval(int64_t{years} * months_per_year + months, int64_t{weeks} * 7 + days,
                          (Int128{hours} * 60 + minutes) * micros_per_minute + seconds_to_micros(seconds, "interval"));
}

TimestampTz from_unix_time(double seconds) {
  if (std::isinf(seconds)) return seconds > 0 ? TimestampTz::Infinity : TimestampTz::NegativeInfinity;
  return static_cast<TimestampTz>(checked_timestamp(seconds_to_micros(seconds - unix_seconds_of_epoch, "timestamp")));
}

std::optional<TimeTz> zoned_time_of(const FormatSettings& format, TimestampTz instant) {
  const std::optional<Time> time = local_time(format, instant);
  return time ? std::optional(make_time_tz(*time, offset_at(format.time_zone, instant).seconds)) : std::nullopt;
}

TimeTz current_time(const FormatSettings& format) { return zoned_time_of(format, now(format)).value_or(TimeTz()); }
Time without_zone(TimeTz time) { return firn::local_time(time); }

// A time of day has the offset that the zone has today.
TimeTz with_session_zone(const FormatSettings& format, Time time) {
  return make_time_tz(time, offset_of_local(format.time_zone, checked_timestamp(raw(current_date(format)), raw(time))));
}

TimeTz time_at_offset(TimeTz time, int32_t seconds_east) {
  const int64_t micros = raw(without_zone(time)) + (seconds_east - seconds_east_of(time)) * micros_per_second;
  return make_time_tz(Time{floor_modulo(micros, micros_per_day)}, seconds_east);
}

TimeTz time_to_zone(const FormatSettings& format, std::string_view zone, TimeTz time) {
  return time_at_offset(time, offset_at(require_zone(zone), now(format)).seconds);
}

TimeTz time_to_offset(Interval offset, TimeTz time) {
  return time_at_offset(time, offset_at(zone_at(offset), {}).seconds);
}

Timestamp on_date(Date date, Time time) {
  return is_finite(date) ? checked_timestamp(raw(date), raw(time)) : midnight_of(date);
}
TimestampTz instant_on_date(const FormatSettings& format, Date date, Time time) {
  return instant_of(format, on_date(date, time));
}
TimestampTz zoned_on_date(Date date, TimeTz time) {
  return from_local(fixed_zone(seconds_east_of(time)), on_date(date, without_zone(time)));
}
TimestampTz zoned_plus_date(TimeTz time, Date date) { return zoned_on_date(date, time); }

void add_times_with_zone(Registry& registry) {
  using enum CastRule::Context;
  registry.add_cast<with_session_zone>(Implicit);
  registry.add_cast<without_zone>(Assignment);
  registry.add_cast<zoned_time_of>(Assignment);
  registry.add<current_time>("current_time");
  registry.add<time_to_zone>("timezone");
  registry.add<time_to_offset>("timezone");
  registry.add<zoned_on_date>("+").alias("timestamptz");
  registry.add<zoned_plus_date>("+");
}

void list_time_zones(Rows<std::string, std::string_view, Interval, bool> rows, const FormatSettings& format) {
  for (const std::string& name : time_zone_names()) {
    const TimeZone* zone = find_named_zone(name);
    if (zone == nullptr) continue;
    const ZoneOffset offset = offset_at(zone, now(format));
    rows.emit(name, offset.abbreviation, {offset.seconds * micros_per_second}, offset.is_daylight);
  }
}

void list_abbreviations(Rows<std::string_view, Interval, bool> rows, const FormatSettings& format) {
  for (const ZoneOffset& offset : list_zone_abbreviations(now(format)))
    rows.emit(offset.abbreviation, {offset.seconds * micros_per_second}, offset.is_daylight);
}

bool interval_is_finite(Interval) { return true; }

void add_casts(Registry& registry) {
  using enum CastRule::Context;
  registry.add_cast<midnight_of>(Implicit);
  registry.add_cast<start_of_day>(Implicit);
  registry.add_cast<instant_of>(Implicit);
  registry.add_cast<time_to_interval>(Implicit);
  registry.add_cast<date_of>(Assignment);
  registry.add_cast<time_of>(Assignment);
  registry.add_cast<local_of>(Assignment);
  registry.add_cast<local_date>(Assignment);
  registry.add_cast<local_time>(Assignment);
  registry.add_cast<interval_to_time>(Assignment);
}

}  // namespace

void add_datetime_construction(Registry& registry) {
  add_casts(registry);
  add_times_with_zone(registry);
  registry.add<on_date>("timestamp");
  registry.add<instant_on_date>("timestamptz");
  registry.add<now>("now").alias("current_timestamp").alias("transaction_timestamp");
  registry.add<current_date>("current_date");
  registry.add<current_local>("localtimestamp");
  registry.add<current_local_time>("localtime");
  registry.add<statement_start>("statement_timestamp");
  registry.add<clock_timestamp>("clock_timestamp").volatility(Volatility::Volatile);
  registry.add<time_of_day>("timeofday").volatility(Volatility::Volatile);
  registry.add<to_zone>("timezone");
  registry.add<from_zone>("timezone");
  registry.add<to_offset>("timezone");
  registry.add<from_offset>("timezone");
  registry.add<make_date>("make_date").named({"year", "month", "day"});
  registry.add<make_time>("make_time").named({"hour", "min", "sec"});
  registry.add<make_timestamp>("make_timestamp").named({"year", "month", "mday", "hour", "min", "sec"});
  registry.add<make_instant>("make_timestamptz").named({"year", "month", "mday", "hour", "min", "sec"});
  registry.add<make_instant_in>("make_timestamptz").named({"year", "month", "mday", "hour", "min", "sec", "timezone"});
  registry.add<list_abbreviations>("pg_timezone_abbrevs").columns({"abbrev", "utc_offset", "is_dst"});
  registry.add<list_time_zones>("pg_timezone_names").columns({"name", "abbrev", "utc_offset", "is_dst"});
  registry.add<make_interval>("make_interval")
      .named({"years", "months", "weeks", "days", "hours", "mins", "secs"})
      .defaults({"0", "0", "0", "0", "0", "0", "0"});
  registry.add<from_unix_time>("to_timestamp");
  registry.add<is_finite<Date>>("isfinite");
  registry.add<is_finite<Timestamp>>("isfinite").overload({TypeId::TimestampTz});
  registry.add<interval_is_finite>("isfinite");
}

}  // namespace firn::sql
