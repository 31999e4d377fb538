#include "sql/functions/datetime/arithmetic.hpp"

#include <cmath>

#include "common/types/datetime/time_zone.hpp"
#include "sql/functions/datetime/time_with_zone.hpp"
#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

Interval negate(Interval interval) { return subtract_intervals({}, interval); }

// Fractions of months become days, and fractions of days become time; nothing is carried upward.
Interval scaled_interval(double months, double days, double micros) {
  const auto to_microsecond = [](double value) { return std::rint(value * micros_per_second) / micros_per_second; };
  if (!(std::abs(months) <= INT32_MAX + 1.0 && std::abs(days) <= INT32_MAX + 1.0 && std::abs(micros) < 0x1p64))
    throw out_of_range("interval");
  const double spilled_days = to_microsecond((months - std::trunc(months)) * days_per_month);
  double seconds =
      to_microsecond((days - std::trunc(days) + spilled_days - std::trunc(spilled_days)) * seconds_per_day);
  const double carried_days = std::trunc(seconds / seconds_per_day);
  seconds -= carried_days * seconds_per_day;
  return checked_interval(static_cast<int64_t>(months),
                          static_cast<int64_t>(std::trunc(days) + std::trunc(spilled_days) + carried_days),
                          static_cast<Int128>(std::rint(micros + seconds * micros_per_second)));
}

// Moves whole `unit`s from `small` to `large`, and leaves both with the same sign.
std::pair<Int128, Int128> justify(Int128 large, Int128 small, int64_t unit) {
  const Int128 total = large * unit + small;
  return {total / unit, total % unit};
}

Interval justify_hours(Interval interval) {
  const auto [days, micros] = justify(interval.days, interval.micros, micros_per_day);
  return checked_interval(interval.months, days, micros);
}

Interval justify_days(Interval interval) {
  const auto [months, days] = justify(interval.months, interval.days, days_per_month);
  return checked_interval(months, days, interval.micros);
}

Interval justify_interval(Interval interval) {
  const auto [all_days, micros] = justify(0, interval.total_micros(), micros_per_day);
  return checked_interval(all_days / days_per_month, all_days % days_per_month, micros);
}

Date date_plus_days(Date date, int32_t days) {
  return is_finite(date) ? checked_date(int64_t{raw(date)} + days) : date;
}
Date date_minus_days(Date date, int32_t days) {
  return is_finite(date) ? checked_date(int64_t{raw(date)} - days) : date;
}

int32_t days_between(Date later, Date earlier) {
  if (!is_finite(later) || !is_finite(earlier))
    throw SqlError(SqlState::DatetimeFieldOverflow, "cannot subtract infinite dates");
  return raw(later) - raw(earlier);
}

// The day stays the same unless the month is too short for it.
Timestamp add_months(Timestamp timestamp, int32_t months) {
  CivilDate date = civil_date(days_part(timestamp));
  const int64_t month = date.year * months_per_year + date.month - 1 + months;
  date.year = floor_divide(month, months_per_year);
  date.month = static_cast<int32_t>(floor_modulo(month, months_per_year)) + 1;
  date.day = std::min(date.day, days_in_month(date.year, date.month));
  return checked_timestamp(days_of(date), time_part(timestamp));
}

Timestamp timestamp_plus(Timestamp timestamp, Interval interval) {
  if (!is_finite(timestamp)) return timestamp;
  if (interval.months != 0) timestamp = add_months(timestamp, interval.months);
  return checked_timestamp(Int128{raw(timestamp)} + Int128{interval.days} * micros_per_day + interval.micros);
}

// Months and days are counted on the local calendar, so a day need not be 24 hours.
TimestampTz instant_plus(const FormatSettings& format, TimestampTz instant, Interval interval) {
  for (const Interval step : {Interval{.months = interval.months}, Interval{.days = interval.days}}) {
    if (step.months != 0 || step.days != 0)
      instant = from_local(format.time_zone, timestamp_plus(to_local(format.time_zone, instant), step));
  }
  return static_cast<TimestampTz>(timestamp_plus(static_cast<Timestamp>(instant), {.micros = interval.micros}));
}

Timestamp timestamp_minus(Timestamp timestamp, Interval interval) {
  return timestamp_plus(timestamp, negate(interval));
}

TimestampTz instant_minus(const FormatSettings& format, TimestampTz instant, Interval interval) {
  return instant_plus(format, instant, negate(interval));
}

Timestamp date_plus(Date date, Interval interval) { return timestamp_plus(midnight_of(date), interval); }
Timestamp date_minus(Date date, Interval interval) { return timestamp_minus(midnight_of(date), interval); }
Timestamp date_plus_time(Date date, Time time) { return date_plus(date, {.micros = raw(time)}); }

Time time_plus(Time time, Interval interval) {
  return static_cast<Time>(floor_modulo(raw(time) + interval.micros % micros_per_day, micros_per_day));
}
Time time_minus(Time time, Interval interval) {
  return time_plus(time, {.micros = -(interval.micros % micros_per_day)});
}
TimeTz zoned_plus(TimeTz time, Interval interval) {
  return make_time_tz(time_plus(firn::local_time(time), interval), seconds_east_of(time));
}
TimeTz zoned_minus(TimeTz time, Interval interval) {
  return make_time_tz(time_minus(firn::local_time(time), interval), seconds_east_of(time));
}
Interval time_between(Time later, Time earlier) { return {.micros = raw(later) - raw(earlier)}; }

void check_subtraction(Timestamp later, Timestamp earlier) {
  if (!is_finite(later) || !is_finite(earlier))
    throw SqlError(SqlState::DatetimeFieldOverflow, "cannot subtract infinite timestamps");
}

Interval interval_between(Timestamp later, Timestamp earlier) {
  check_subtraction(later, earlier);
  return justify_hours(checked_interval(0, 0, Int128{raw(later)} - raw(earlier)));
}

// Subtracts field by field, borrowing from the earlier date's month.
Interval age(Timestamp later, Timestamp earlier) {
  check_subtraction(later, earlier);
  if (later < earlier) return negate(age(earlier, later));
  const CivilDate from = civil_date(days_part(earlier));
  const CivilDate to = civil_date(days_part(later));
  const int64_t micros = time_part(later) - time_part(earlier);
  const int32_t days = to.day - from.day - (micros < 0 ? 1 : 0);
  return checked_interval((to.year - from.year) * months_per_year + to.month - from.month - (days < 0 ? 1 : 0),
                          days < 0 ? days + days_in_month(from.year, from.month) : days,
                          floor_modulo(micros, micros_per_day));
}

Interval instant_age(const FormatSettings& format, TimestampTz later, TimestampTz earlier) {
  return age(to_local(format.time_zone, later), to_local(format.time_zone, earlier));
}

Interval age_today(const FormatSettings& format, Timestamp earlier) {
  return age(checked_timestamp(days_part(to_local(format.time_zone, static_cast<TimestampTz>(format.now))), 0),
             earlier);
}

Interval instant_age_today(const FormatSettings& format, TimestampTz earlier) {
  return age_today(format, to_local(format.time_zone, earlier));
}

template <class Point, class Advance>
void emit_series(Rows<Point>& rows, Point start, Point stop, Interval step, Advance advance) {
  if (step.total_micros() == 0) throw SqlError(SqlState::InvalidParameterValue, "step size cannot equal zero");
  for (Point point = start; step.total_micros() > 0 ? point <= stop : point >= stop; point = advance(point, step))
    rows.emit(point);
}

void timestamp_series(Rows<Timestamp> rows, Timestamp start, Timestamp stop, Interval step) {
  emit_series(rows, start, stop, step, timestamp_plus);
}

void instant_series(Rows<TimestampTz> rows, const FormatSettings& format, TimestampTz start, TimestampTz stop,
                    Interval step) {
  emit_series(rows, start, stop, step,
              [&](TimestampTz instant, Interval by) { return instant_plus(format, instant, by); });
}

// A period includes its start but not its end, and an unknown bound counts as its end.
using Bound = std::optional<int64_t>;
std::optional<bool> overlaps(Bound start1, Bound end1, Bound start2, Bound end2) {
  if (!start1 || (end1 && end1 < start1)) std::swap(start1, end1);
  if (!start2 || (end2 && end2 < start2)) std::swap(start2, end2);
  if (!start1 || !start2) return {};
  if (start1 != start2 && (start1 > start2 ? start1 < end2 : start2 < end1)) return true;
  if (!end1 || !end2) return {};
  return start1 == start2;
}

Time advanced(const FormatSettings&, Time time, Interval length) { return time_plus(time, length); }
Timestamp advanced(const FormatSettings&, Timestamp timestamp, Interval length) {
  return timestamp_plus(timestamp, length);
}
TimestampTz advanced(const FormatSettings& format, TimestampTz instant, Interval length) {
  return instant_plus(format, instant, length);
}

// The second half of each period is its end or its length.
template <class Point>
std::optional<bool> periods_overlap(const FormatSettings& format, std::optional<Point> start1, Argument rest1,
                                    std::optional<Point> start2, Argument rest2) {
  const auto start_of = [](std::optional<Point> start) { return start ? Bound(raw(*start)) : Bound(); };
  const auto end_of = [&](std::optional<Point> start, const Argument& rest) -> Bound {
    if (rest.is_null) return {};
    if (rest.type != TypeId::Interval) return rest.datum.low;
    return start ? Bound(raw(advanced(format, *start, Interval::of(rest.datum)))) : Bound();
  };
  return overlaps(start_of(start1), end_of(start1, rest1), start_of(start2), end_of(start2, rest2));
}

template <class Point>
void add_overlaps(Registry& registry) {
  constexpr TypeId point = SqlType<Point>::id;
  for (const TypeId rest1 : {point, TypeId::Interval}) {
    for (const TypeId rest2 : {point, TypeId::Interval}) {
      registry.add<periods_overlap<Point>>("overlaps").taking({point, rest1, point, rest2});
    }
  }
}

template <class R, class A, class B, R (*body)(A, B)>
R swapped(B right, A left) {
  return body(left, right);
}

TimestampTz interval_plus_instant(const FormatSettings& format, Interval interval, TimestampTz instant) {
  return instant_plus(format, instant, interval);
}

void add_interval_operators(Registry& registry) {
  registry.add<add_intervals>("+");
  registry.add<subtract_intervals>("-");
  registry.add<negate>("-");
  registry.add<multiply_interval>("*");
  registry.add<swapped<Interval, Interval, double, multiply_interval>>("*");
  registry.add<divide_interval>("/");
  registry.add<justify_hours>("justify_hours");
  registry.add<justify_days>("justify_days");
  registry.add<justify_interval>("justify_interval");
}

}  // namespace

Timestamp midnight_of(Date date) {
  return is_finite(date) ? checked_timestamp(raw(date), 0) : same_infinity<Timestamp>(date);
}

Timestamp checked_local(const TimeZone* zone, TimestampTz instant) {
  const Timestamp local = to_local(zone, instant);
  return is_finite(instant) ? checked_timestamp(raw(local)) : local;
}

Interval add_intervals(Interval left, Interval right) {
  return checked_interval(Int128{left.months} + right.months, Int128{left.days} + right.days,
                          Int128{left.micros} + right.micros);
}

Interval subtract_intervals(Interval left, Interval right) {
  return checked_interval(Int128{left.months} - right.months, Int128{left.days} - right.days,
                          Int128{left.micros} - right.micros);
}

Interval multiply_interval(Interval interval, double factor) {
  return scaled_interval(interval.months * factor, interval.days * factor,
                         static_cast<double>(interval.micros) * factor);
}

Interval divide_interval(Interval interval, double divisor) {
  if (divisor == 0) throw_division_by_zero();
  return scaled_interval(interval.months / divisor, interval.days / divisor,
                         static_cast<double>(interval.micros) / divisor);
}

void add_datetime_arithmetic(Registry& registry) {
  add_interval_operators(registry);
  registry.add<date_plus_days>("+");
  registry.add<swapped<Date, Date, int32_t, date_plus_days>>("+");
  registry.add<date_plus>("+");
  registry.add<swapped<Timestamp, Date, Interval, date_plus>>("+");
  registry.add<date_plus_time>("+");
  registry.add<swapped<Timestamp, Date, Time, date_plus_time>>("+");
  registry.add<time_plus>("+");
  registry.add<swapped<Time, Time, Interval, time_plus>>("+");
  registry.add<zoned_plus>("+");
  registry.add<swapped<TimeTz, TimeTz, Interval, zoned_plus>>("+");
  registry.add<zoned_minus>("-");
  registry.add<timestamp_plus>("+");
  registry.add<swapped<Timestamp, Timestamp, Interval, timestamp_plus>>("+");
  registry.add<instant_plus>("+");
  registry.add<interval_plus_instant>("+");
  registry.add<date_minus_days>("-");
  registry.add<date_minus>("-");
  registry.add<time_minus>("-");
  registry.add<timestamp_minus>("-");
  registry.add<instant_minus>("-");
  registry.add<days_between>("-");
  registry.add<time_between>("-");
  registry.add<interval_between>("-").overload({TypeId::TimestampTz, TypeId::TimestampTz});
  registry.add<age>("age");
  registry.add<instant_age>("age");
  registry.add<age_today>("age");
  registry.add<instant_age_today>("age");
  registry.add<timestamp_series>("generate_series");
  registry.add<instant_series>("generate_series");
  registry.add<overlaps>("overlaps").taking({TypeId::TimeTz, TypeId::TimeTz, TypeId::TimeTz, TypeId::TimeTz});
  add_overlaps<Time>(registry);
  add_overlaps<Timestamp>(registry);
  add_overlaps<TimestampTz>(registry);
}

}  // namespace firn::sql
