#include "common/types/datetime/datetime_text.hpp"

namespace firn {
namespace {

struct Fields : ClockTime {
  explicit Fields(Interval interval)
      : ClockTime(interval.micros),
        years(interval.months / months_per_year),
        months(interval.months % months_per_year),
        days(interval.days) {}

  bool has_seconds() const { return seconds != 0 || micros != 0; }
  bool has_negative_seconds() const { return seconds < 0 || micros < 0; }

  int64_t years;
  int64_t months;
  int64_t days;
};

std::string unsigned_clock(const ClockTime& time, size_t hour_width) {
  std::string out;
  append_padded(time.hours, hour_width, out);
  append_padded(time.minutes, 2, out += ':');
  append_seconds(time, 2, out += ':');
  return out;
}

// 1 year 2 mons -3 days +04:05:06
std::string postgres_style(Interval interval) {
  const Fields fields(interval);
  std::string out;
  bool after_negative = false;
  for (const auto& [count, unit] : {std::pair{fields.years, "year"}, {fields.months, "mon"}, {fields.days, "day"}}) {
    if (count == 0) continue;
    out += fmt::format(" {}{} {}{}", after_negative && count > 0 ? "+" : "", count, unit, count == 1 ? "" : "s");
    after_negative = count < 0;
  }
  if (out.empty() || interval.micros != 0) {
    out += (interval.micros < 0 ? " -" : after_negative ? " +" : " ") + unsigned_clock(fields, 2);
  }
  return out.substr(1);
}

// @ 1 year 2 mons -3 days 4 hours ago
std::string verbose_style(Interval interval) {
  const Fields fields(interval);
  const bool ago = (interval.months != 0 ? interval.months : interval.days != 0 ? interval.days : interval.micros) < 0;
  std::string out = "@";
  for (const auto& [count, unit] : {std::pair{fields.years, "year"},
                                    {fields.months, "mon"},
                                    {fields.days, "day"},
                                    {fields.hours, "hour"},
                                    {fields.minutes, "min"}}) {
    const int64_t shown = ago ? -count : count;
    if (shown != 0) out += fmt::format(" {} {}{}", shown, unit, shown == 1 ? "" : "s");
  }
  if (fields.has_seconds()) {
    append_seconds(fields, 1, out += fields.has_negative_seconds() != ago ? " -" : " ");
    out += std::abs(fields.seconds) == 1 && fields.micros == 0 ? " sec" : " secs";
  }
  if (out == "@") return "@ 0";
  return ago ? out + " ago" : out;
}

// 1-2, or 3 4:05:06, or with a sign on each part where the standard has no form for the value.
std::string standard_style(Interval interval) {
  const Fields fields(interval);
  const bool negative = interval.months < 0 || interval.days < 0 || interval.micros < 0;
  const bool positive = interval.months > 0 || interval.days > 0 || interval.micros > 0;
  if (!negative && !positive) return "0";
  const std::string year_month = fmt::format("{}-{}", std::abs(fields.years), std::abs(fields.months));
  const std::string clock = unsigned_clock(fields, 1);
  if ((negative && positive) || (interval.months != 0 && (interval.days != 0 || interval.micros != 0))) {
    return fmt::format("{}{} {:+} {}{}", interval.months < 0 ? '-' : '+', year_month, fields.days,
                       interval.micros < 0 ? '-' : '+', clock);
  }
  const std::string sign = negative ? "-" : "";
  if (interval.months != 0) return sign + year_month;
  return interval.days != 0 ? fmt::format("{} {}", fields.days, clock) : sign + clock;
}

// P1Y2M3DT4H5M6S
std::string iso_8601_style(Interval interval) {
  const Fields fields(interval);
  std::string out = "P";
  const auto append = [&](int64_t count, char designator) {
    if (count != 0) out += std::to_string(count) + designator;
  };
  append(fields.years, 'Y');
  append(fields.months, 'M');
  append(fields.days, 'D');
  if (interval.micros != 0) out += 'T';
  append(fields.hours, 'H');
  append(fields.minutes, 'M');
  if (fields.has_seconds()) {
    append_seconds(fields, 1, out += fields.has_negative_seconds() ? "-" : "");
    out += 'S';
  }
  return out == "P" ? "PT0S" : out;
}

}  // namespace

void append_interval(Interval interval, IntervalStyle style, std::string& out) {
  switch (style) {
    case IntervalStyle::Postgres:
      out += postgres_style(interval);
      break;
    case IntervalStyle::PostgresVerbose:
      out += verbose_style(interval);
      break;
    case IntervalStyle::SqlStandard:
      out += standard_style(interval);
      break;
    case IntervalStyle::Iso8601:
      out += iso_8601_style(interval);
      break;
  }
}

}  // namespace firn
