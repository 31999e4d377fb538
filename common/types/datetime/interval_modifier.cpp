#include "common/types/datetime/interval_modifier.hpp"

namespace firn {

std::optional<std::string_view> IntervalModifier::fields_name() const {
  switch (fields) {
    case all_fields:
      return "";
    case Year:
      return " year";
    case Month:
      return " month";
    case Day:
      return " day";
    case Hour:
      return " hour";
    case Minute:
      return " minute";
    case Second:
      return " second";
    case Year | Month:
      return " year to month";
    case Day | Hour:
      return " day to hour";
    case Day | Hour | Minute:
      return " day to minute";
    case Day | Hour | Minute | Second:
      return " day to second";
    case Hour | Minute:
      return " hour to minute";
    case Hour | Minute | Second:
      return " hour to second";
    case Minute | Second:
      return " minute to second";
    default:
      return {};
  }
}

DateUnit IntervalModifier::smallest_unit() const {
  if ((fields & Second) != 0) return DateUnit::Second;
  if ((fields & Minute) != 0) return DateUnit::Minute;
  if ((fields & Hour) != 0) return DateUnit::Hour;
  if ((fields & Day) != 0) return DateUnit::Day;
  return (fields & Month) != 0 ? DateUnit::Month : DateUnit::Year;
}

Interval IntervalModifier::fit(Interval interval) const {
  interval = smallest_unit() == DateUnit::Second ? interval : truncate(interval, smallest_unit());
  return checked_interval(interval.months, interval.days, round_micros(interval.micros, precision));
}

}  // namespace firn
