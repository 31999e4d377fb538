#include "common/types/datetime/datetime_text.hpp"

#include <charconv>

#include "common/types/datetime/moment_parser.hpp"
#include "common/types/datetime/time_zone.hpp"

namespace firn {
namespace {

using datetime::Moment;
using datetime::Required;

template <class Point>
Point infinity_of(const Moment& moment) {
  return moment.infinity > 0 ? Point::Infinity : Point::NegativeInfinity;
}

template <class Point>
std::string_view infinity_name(Point point) {
  return point == Point::Infinity ? "infinity" : "-infinity";
}

void append_calendar_date(CivilDate date, const FormatSettings& format, std::string& out) {
  if (format.date_style == DateStyle::Iso) {
    append_padded(calendar_year(date.year), 4, out);
    append_padded(date.month, 2, out += '-');
    append_padded(date.day, 2, out += '-');
    return;
  }
  const bool german = format.date_style == DateStyle::German;
  const bool day_first = german || format.date_order == DateOrder::Dmy;
  const char separator = german ? '.' : format.date_style == DateStyle::Sql ? '/' : '-';
  append_padded(day_first ? date.day : date.month, 2, out);
  append_padded(day_first ? date.month : date.day, 2, out += separator);
  append_padded(calendar_year(date.year), 4, out += separator);
}

// Wed Dec 17 07:37:16 1997.
void append_postgres_style(Timestamp local, CivilDate date, DateOrder order, std::string& out) {
  const std::string_view month = month_names[date.month - 1].substr(0, 3);
  out += day_names[day_of_week(days_part(local))].substr(0, 3);
  out +=
      order == DateOrder::Dmy ? fmt::format(" {:02} {} ", date.day, month) : fmt::format(" {} {:02} ", month, date.day);
  append_time(static_cast<Time>(time_part(local)), out);
  append_padded(calendar_year(date.year), 4, out += ' ');
}

void append_local(Timestamp local, std::optional<ZoneOffset> offset, const FormatSettings& format, std::string& out) {
  const CivilDate date = civil_date(days_part(local));
  if (format.date_style == DateStyle::Postgres) {
    append_postgres_style(local, date, format.date_order, out);
  } else {
    append_calendar_date(date, format, out);
    append_time(static_cast<Time>(time_part(local)), out += ' ');
  }
  if (offset && format.date_style == DateStyle::Iso) {
    append_zone_offset(offset->seconds, out);
  } else if (offset) {
    out.append(1, ' ').append(offset->abbreviation);
  }
  if (date.year <= 0) out += " BC";
}

}  // namespace

Date parse_date(std::string_view text, const FormatSettings& format) {
  const Moment moment = parse_moment({text, "date"}, Required::Date, format);
  return moment.infinity != 0 ? infinity_of<Date>(moment) : checked_date(moment.days);
}

Time parse_time(std::string_view text, const FormatSettings& format) {
  return static_cast<Time>(parse_moment({text, "time"}, Required::Time, format).micros);
}

Timestamp parse_timestamp(std::string_view text, const FormatSettings& format) {
  const Moment moment = parse_moment({text, "timestamp"}, Required::Date, format);
  return moment.infinity != 0 ? infinity_of<Timestamp>(moment) : checked_timestamp(moment.days, moment.micros);
}

TimestampTz parse_timestamptz(std::string_view text, const FormatSettings& format) {
  const Moment moment = parse_moment({text, "timestamp with time zone"}, Required::Date, format);
  if (moment.infinity != 0) return infinity_of<TimestampTz>(moment);
  const __int128 local = __int128{moment.days} * micros_per_day + moment.micros;
  if (moment.seconds_east)
    return static_cast<TimestampTz>(checked_timestamp(local - *moment.seconds_east * micros_per_second));
  if (local <= INT64_MIN || local >= INT64_MAX) throw out_of_range("timestamp");
  return from_local(moment.zone != nullptr ? moment.zone : format.time_zone, static_cast<Timestamp>(local));
}

void append_padded(int64_t number, size_t width, std::string& out) {
  char digits[20];
  const auto magnitude = number < 0 ? -static_cast<uint64_t>(number) : static_cast<uint64_t>(number);
  const size_t size = std::to_chars(std::begin(digits), std::end(digits), magnitude).ptr - digits;
  if (size < width) out.append(width - size, '0');
  out.append(digits, size);
}

void append_seconds(const ClockTime& time, size_t width, std::string& out) {
  append_padded(time.seconds, width, out);
  if (time.micros == 0) return;
  append_padded(time.micros, 6, out += '.');
  while (out.back() == '0') out.pop_back();
}

void append_date(Date date, const FormatSettings& format, std::string& out) {
  if (!is_finite(date)) {
    out += infinity_name(date);
    return;
  }
  const CivilDate civil = civil_date(static_cast<int32_t>(date));
  append_calendar_date(civil, format, out);
  if (civil.year <= 0) out += " BC";
}

void append_time(Time time, std::string& out) {
  const ClockTime clock(static_cast<int64_t>(time));
  append_padded(clock.hours, 2, out);
  append_padded(clock.minutes, 2, out += ':');
  append_seconds(clock, 2, out += ':');
}

void append_timestamp(Timestamp timestamp, const FormatSettings& format, std::string& out) {
  if (is_finite(timestamp)) return append_local(timestamp, {}, format, out);
  out += infinity_name(timestamp);
}

void append_timestamptz(TimestampTz instant, const FormatSettings& format, std::string& out) {
  if (is_finite(instant))
    return append_local(to_local(format.time_zone, instant), offset_at(format.time_zone, instant), format, out);
  out += infinity_name(instant);
}

}  // namespace firn
