// Time zones that are spelled out in POSIX's way: CET-1CEST,M3.5.0,M10.5.0/3. An offset there counts west of Greenwich.
#pragma once

#include <optional>
#include <string>

#include "common/types/datetime/time_zone.hpp"

namespace firn {

class PosixZone {
 public:
  static std::optional<PosixZone> parse(std::string_view written);

  // Both take seconds since 2000-01-01.
  ZoneOffset offset_at(int64_t instant) const;
  int32_t offset_of_local(int64_t local) const;

 private:
  struct Season {
    std::string abbreviation;
    int32_t seconds_east = 0;
  };
  // When in each year the clocks change, on the clocks before the change.
  struct Change {
    static std::optional<Change> take(std::string_view& text);
    int64_t local_seconds(int64_t year) const;

    char form = 'M';  // Mmonth.week.day, Jday without February 29, or else a day from 0.
    int32_t month = 0;
    int32_t week = 0;
    int32_t day = 0;
    int32_t seconds = 2 * 3600;
  };

  Season standard_;
  std::optional<Season> daylight_;
  // Without rules, those of the United States apply.
  Change start_{'M', 3, 2};
  Change end_{'M', 11, 1};
};

}  // namespace firn
