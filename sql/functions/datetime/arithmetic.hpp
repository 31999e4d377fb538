// The conversions and sums of dates, times and intervals that several of their functions build on. Results out of
// range throw 22008, and the infinities pass through.
#pragma once

#include "common/types/datetime/datetime.hpp"
#include "common/types/format_settings.hpp"

namespace firn::sql {

Timestamp midnight_of(Date date);
// The time on the clocks of `zone`.
Timestamp checked_local(const TimeZone* zone, TimestampTz instant);

Interval add_intervals(Interval left, Interval right);
Interval divide_interval(Interval interval, double divisor);
Interval multiply_interval(Interval interval, double factor);
Interval subtract_intervals(Interval left, Interval right);

}  // namespace firn::sql
