// extract(), date_part(), date_trunc() and date_bin().
#include <cmath>

#include "common/types/datetime/date_unit.hpp"
#include "common/types/datetime/time_zone.hpp"
#include "common/types/type_info.hpp"
#include "sql/functions/datetime/arithmetic.hpp"
#include "sql/functions/datetime/time_with_zone.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using enum DateUnit;
using std::string_view;

// The unit that a call names, and the type that it is applied to.
class Field {
 public:
  Field(string_view word, TypeId type) : word_(word), type_(type) {
    const std::optional<DateUnit> found = word == "year" ? Year : find_date_unit(word);
    if (!found)
      throw SqlError(SqlState::InvalidParameterValue, "unit \"{}\" not recognized for type {}", word,
                     type_info(type).sql_name);
    unit = *found;
  }
  SqlError unsupported() const {
    return {SqlState::FeatureNotSupported, "unit \"{}\" not supported for type {}", word_, type_info(type_).sql_name};
  }

  DateUnit unit;

 private:
  string_view word_;
  TypeId type_;
};

// Counted from 1 in both directions, as centuries are.
int64_t ordinal_period(int64_t year, int64_t years) { return calendar_year(floor_divide(year - 1, years) + 1); }

int64_t calendar_field(const Field& field, int64_t days) {
  const CivilDate date = civil_date(days);
  switch (field.unit) {
    case Year:
      return calendar_year(date.year);
    case Month:
      return date.month;
    case Day:
      return date.day;
    case Quarter:
      return (date.month + 2) / 3;
    case Week:
      return iso_week(days).week;
    case Decade:
      return floor_divide(date.year, 10);
    case Century:
      return ordinal_period(date.year, 100);
    case Millennium:
      return ordinal_period(date.year, 1000);
    case DayOfWeek:
      return day_of_week(days);
    case IsoDayOfWeek:
      return iso_day_of_week(days);
    case DayOfYear:
      return day_of_year(days);
    case IsoYear:
      return calendar_year(iso_week(days).year);
    case Julian:
      return days + julian_day_of_epoch;
    case Epoch:
      return days * seconds_per_day + unix_seconds_of_epoch;
    default:
      throw field.unsupported();
  }
}

Numeric clock_field(const Field& field, int64_t micros) {
  switch (field.unit) {
    case Hour:
      return Numeric::of(micros / micros_per_hour);
    case Minute:
      return Numeric::of(micros / micros_per_minute % 60);
    case Second:
      return Numeric::of(micros % micros_per_minute, 6);
    case Millisecond:
      return Numeric::of(micros % micros_per_minute, 3);
    case Microsecond:
      return Numeric::of(micros % micros_per_minute);
    case Epoch:
      return Numeric::of(micros, 6);
    default:
      throw field.unsupported();
  }
}

// Fields that grow with time are infinite too, and those that go in cycles are NULL.
std::optional<Numeric> infinite_field(const Field& field, int64_t sign) {
  const bool grows = (field.unit >= Year && field.unit <= Millennium) || (field.unit >= IsoYear && field.unit <= Epoch);
  return grows ? std::optional(Numeric::infinity(sign < 0 ? -1 : 1)) : std::nullopt;
}

std::optional<Numeric> local_field(Arena& arena, const Field& field, Timestamp local) {
  if (!is_finite(local)) return infinite_field(field, raw(local));
  if (field.unit < Day) return clock_field(field, time_part(local));
  if (field.unit == Epoch)
    return Numeric::of_wide(arena, Int128{raw(local)} + unix_seconds_of_epoch * micros_per_second, 6);
  const Numeric whole = Numeric::of(calendar_field(field, days_part(local)));
  if (field.unit != Julian) return whole;
  return numeric::add(arena, whole, numeric::divide(arena, Numeric::of(time_part(local)), Numeric::of(micros_per_day)));
}

std::optional<Numeric> extract_from_date(string_view unit, Date date) {
  const Field field(unit, TypeId::Date);
  if (field.unit < Day || field.unit >= Zone) throw field.unsupported();
  return is_finite(date) ? Numeric::of(calendar_field(field, raw(date))) : infinite_field(field, raw(date));
}

Numeric extract_from_time(string_view unit, Time time) { return clock_field({unit, TypeId::Time}, raw(time)); }

Numeric zone_field(const Field& field, int32_t seconds) {
  return Numeric::of(field.unit == Zone ? seconds : field.unit == ZoneHour ? seconds / 3600 : seconds / 60 % 60);
}

Numeric extract_from_zoned(string_view unit, TimeTz time) {
  const Field field(unit, TypeId::TimeTz);
  if (field.unit >= Zone) return zone_field(field, seconds_east_of(time));
  const int64_t offset = field.unit == Epoch ? seconds_east_of(time) * micros_per_second : 0;
  return clock_field(field, raw(firn::local_time(time)) - offset);
}

std::optional<Numeric> extract_from_timestamp(Arena& arena, string_view unit, Timestamp timestamp) {
  return local_field(arena, {unit, TypeId::Timestamp}, timestamp);
}

std::optional<Numeric> extract_from_instant(Arena& arena, const FormatSettings& format, string_view unit,
                                            TimestampTz instant) {
  const Field field(unit, TypeId::TimestampTz);
  if (field.unit < Zone || !is_finite(instant))
    return local_field(arena, field, to_local(field.unit == Epoch ? nullptr : format.time_zone, instant));
  return zone_field(field, offset_at(format.time_zone, instant).seconds);
}

Numeric extract_from_interval(Arena& arena, string_view unit, Interval interval) {
  // Here a year is 365.25 days instead of twelve months of 30.
  constexpr int64_t extra_micros_per_year = 21 * micros_per_day / 4;
  const Field field(unit, TypeId::Interval);
  if (field.unit >= Year && field.unit <= Millennium) return Numeric::of(interval.months / months_in(field.unit));
  switch (field.unit) {
    case Day:
      return Numeric::of(interval.days);
    case Month:
      return Numeric::of(interval.months % months_per_year);
    case Quarter:
      return Numeric::of(interval.months % months_per_year / 3 + 1);
    case Epoch:
      return Numeric::of_wide(
          arena, interval.total_micros() + Int128{interval.months / months_per_year} * extra_micros_per_year, 6);
    default:
      return clock_field(field, interval.micros);
  }
}

std::optional<double> to_float(std::optional<Numeric> value) {
  return value ? std::optional(numeric::to_float<double>(*value)) : std::nullopt;
}

std::optional<double> part_of_date(Arena& arena, string_view unit, Date date) {
  return to_float(extract_from_timestamp(arena, unit, midnight_of(date)));
}

double part_of_time(string_view unit, Time time) { return numeric::to_float<double>(extract_from_time(unit, time)); }

double part_of_zoned(string_view unit, TimeTz time) {
  return numeric::to_float<double>(extract_from_zoned(unit, time));
}

std::optional<double> part_of_timestamp(Arena& arena, string_view unit, Timestamp timestamp) {
  return to_float(extract_from_timestamp(arena, unit, timestamp));
}

std::optional<double> part_of_instant(Arena& arena, const FormatSettings& format, string_view unit,
                                      TimestampTz instant) {
  return to_float(extract_from_instant(arena, format, unit, instant));
}

double part_of_interval(Arena& arena, string_view unit, Interval interval) {
  return numeric::to_float<double>(extract_from_interval(arena, unit, interval));
}

Timestamp truncate_local(const Field& field, Timestamp local) {
  if (!is_finite(local)) return local;
  if (field.unit > Millennium) {
    if (field.unit < Zone) throw SqlError(SqlState::InvalidParameterValue, "only a length of time can be truncated to");
    throw field.unsupported();
  }
  if (field.unit <= Day) return static_cast<Timestamp>(raw(local) - floor_modulo(raw(local), micros_in(field.unit)));
  const int64_t days = days_part(local);
  if (field.unit == Week) return checked_timestamp(days - (iso_day_of_week(days) - 1), 0);
  // Centuries and millennia start with their year 1.
  const CivilDate date = civil_date(days);
  int64_t month = date.year * months_per_year + date.month - 1;
  month -= floor_modulo(month - (field.unit >= Century ? months_per_year : 0), months_in(field.unit));
  const auto month_of_year = static_cast<int32_t>(floor_modulo(month, months_per_year));
  return checked_timestamp(days_of({floor_divide(month, months_per_year), month_of_year + 1, 1}), 0);
}

Timestamp truncate_timestamp(string_view unit, Timestamp timestamp) {
  return truncate_local({unit, TypeId::Timestamp}, timestamp);
}

// Within a day the offset stays, so that the repeated hour in autumn keeps its two meanings.
TimestampTz truncate_in(string_view unit, TimestampTz instant, const TimeZone* zone) {
  const Field field(unit, TypeId::TimestampTz);
  const Timestamp local = to_local(zone, instant);
  const Timestamp truncated = truncate_local(field, local);
  if (field.unit >= Day) return from_local(zone, truncated);
  return static_cast<TimestampTz>(raw(instant) - (raw(local) - raw(truncated)));
}

TimestampTz truncate_instant(const FormatSettings& format, string_view unit, TimestampTz instant) {
  return truncate_in(unit, instant, format.time_zone);
}

TimestampTz truncate_in_zone(string_view unit, TimestampTz instant, string_view zone) {
  return truncate_in(unit, instant, require_zone(zone));
}

Interval truncate_interval(string_view unit, Interval interval) {
  const Field field(unit, TypeId::Interval);
  if (field.unit == Week || field.unit > Millennium) throw field.unsupported();
  return truncate(interval, field.unit);
}

Timestamp bin(Interval stride, Timestamp timestamp, Timestamp origin) {
  if (!is_finite(timestamp)) return timestamp;
  if (!is_finite(origin)) throw out_of_range("origin");
  if (stride.months != 0)
    throw SqlError(SqlState::FeatureNotSupported,
                   "timestamps cannot be binned into intervals containing months or years");
  const int64_t width = checked_interval(0, 0, stride.total_micros()).micros;
  if (width <= 0) throw SqlError(SqlState::DatetimeFieldOverflow, "stride must be greater than zero");
  const int64_t distance = checked_interval(0, 0, Int128{raw(timestamp)} - raw(origin)).micros;
  return checked_timestamp(Int128{raw(timestamp)} - floor_modulo(distance, width));
}

}  // namespace

void add_datetime_fields(Registry& registry) {
  registry.add<extract_from_date>("extract");
  registry.add<extract_from_time>("extract");
  registry.add<extract_from_timestamp>("extract");
  registry.add<extract_from_instant>("extract");
  registry.add<extract_from_interval>("extract");
  registry.add<extract_from_zoned>("extract");
  registry.add<part_of_zoned>("date_part");
  registry.add<part_of_date>("date_part");
  registry.add<part_of_time>("date_part");
  registry.add<part_of_timestamp>("date_part");
  registry.add<part_of_instant>("date_part");
  registry.add<part_of_interval>("date_part");
  registry.add<truncate_timestamp>("date_trunc");
  registry.add<truncate_instant>("date_trunc");
  registry.add<truncate_in_zone>("date_trunc");
  registry.add<truncate_interval>("date_trunc");
  registry.add<bin>("date_bin")
      .overload({TypeId::Interval, TypeId::TimestampTz, TypeId::TimestampTz})
      .returning(TypeId::TimestampTz);
}

}  // namespace firn::sql
