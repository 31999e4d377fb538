// The words that name a part of a date or a length of time, in intervals, extract() and date_trunc().
#pragma once

#include <optional>
#include <string_view>

#include "common/types/datetime/datetime.hpp"

namespace firn {

enum class DateUnit : uint8_t {
  // Lengths of time, from short to long.
  Microsecond,
  Millisecond,
  Second,
  Minute,
  Hour,
  Day,
  Week,
  Month,
  Quarter,
  Year,
  Decade,
  Century,
  Millennium,
  // Only for extract().
  DayOfWeek,
  IsoDayOfWeek,
  DayOfYear,
  IsoYear,
  Julian,
  Epoch,
  Zone,
  ZoneHour,
  ZoneMinute,
};

// In any case.
std::optional<DateUnit> find_date_unit(std::string_view word);

// For units up to a week.
int64_t micros_in(DateUnit unit);
// For units from a month to a millennium.
int32_t months_in(DateUnit unit);

// Drops all that is smaller than `unit`, a length of time other than the week.
Interval truncate(Interval interval, DateUnit unit);

}  // namespace firn
