// Time zones, from the system's tz database through cctz. Wherever a zone is passed, null means UTC.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/types/datetime/datetime.hpp"
#include "common/types/format_settings.hpp"

namespace firn {

struct ZoneOffset {
  int32_t seconds = 0;  // East of Greenwich.
  std::string_view abbreviation;
  bool is_daylight = false;
};

ZoneOffset offset_at(const TimeZone* zone, TimestampTz instant);
// A local time that occurs twice is the later instant, and one that is skipped gets the offset from before the gap.
int32_t offset_of_local(const TimeZone* zone, Timestamp local);

// The infinities stay as they are. The local time may lie just outside the range of timestamps.
Timestamp to_local(const TimeZone* zone, TimestampTz instant);
TimestampTz from_local(const TimeZone* zone, Timestamp local);

// A name from the tz database in any case, or a POSIX specification. Null if it is neither.
// With an abbreviation, the zone keeps the offset that it last had under that name, if it ever had one.
const TimeZone* find_named_zone(std::string_view name, std::string_view abbreviation = {});
// All the names of the tz database.
std::vector<std::string> time_zone_names();
// For abbreviations such as PST and CEST, in any case. Null if there is no such one.
const TimeZone* find_zone_abbreviation(std::string_view abbreviation);
// What each of them means at the instant, in the order of the alphabet.
std::vector<ZoneOffset> list_zone_abbreviations(TimestampTz instant);
// An abbreviation or a name, as AT TIME ZONE takes it. Throws 22023.
const TimeZone* require_zone(std::string_view name);
// Null if the offset is beyond a week.
const TimeZone* fixed_zone(int64_t seconds_east);

// +05, +05:30 or +05:30:15.
void append_zone_offset(int32_t seconds_east, std::string& out);

}  // namespace firn
