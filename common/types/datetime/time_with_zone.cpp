#include "common/types/datetime/time_with_zone.hpp"

#include "common/ids.hpp"
#include "common/types/datetime/datetime_text.hpp"
#include "common/types/datetime/moment_parser.hpp"
#include "common/types/datetime/time_zone.hpp"

namespace firn {
namespace {

constexpr int32_t zone_limit_seconds = 16 * 3600;
constexpr int64_t zone_values = 2 * int64_t{zone_limit_seconds};

}  // namespace

TimeTz make_time_tz(Time local, int32_t seconds_east) {
  if (seconds_east <= -zone_limit_seconds || seconds_east >= zone_limit_seconds) {
    throw SqlError(SqlState::InvalidTimeZoneDisplacementValue, "time zone displacement out of range");
  }
  return TimeTz{(raw(local) - seconds_east * micros_per_second) * zone_values + zone_limit_seconds - seconds_east};
}

Time local_time(TimeTz time) {
  return Time{floor_divide(raw(time), zone_values) + seconds_east_of(time) * micros_per_second};
}

int32_t seconds_east_of(TimeTz time) {
  return zone_limit_seconds - static_cast<int32_t>(floor_modulo(raw(time), zone_values));
}

TimeTz parse_time_tz(std::string_view text, const FormatSettings& format) {
  const datetime::Moment moment = parse_moment({text, "time with time zone"}, datetime::Required::Time, format);
  if (moment.seconds_east) return make_time_tz(Time{moment.micros}, *moment.seconds_east);
  const TimeZone* zone = moment.zone != nullptr ? moment.zone : format.time_zone;
  const int64_t days = moment.has_date ? moment.days : days_part(to_local(format.time_zone, TimestampTz{format.now}));
  return make_time_tz(Time{moment.micros}, offset_of_local(zone, checked_timestamp(days, moment.micros)));
}

void append_time_tz(TimeTz time, std::string& out) {
  append_time(local_time(time), out);
  append_zone_offset(seconds_east_of(time), out);
}

}  // namespace firn
