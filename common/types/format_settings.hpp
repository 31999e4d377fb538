// The session settings on which the text form of a value depends.
#pragma once

#include <cstdint>
#include <string_view>

namespace firn {

class ObjectNames;
// Immutable, and alive as long as the process.
class TimeZone;
class UserTypes;

// Accepts what SET TimeZone does. Null if there is no such zone.
const TimeZone* find_time_zone(std::string_view name);
std::string_view time_zone_name(const TimeZone* zone);

enum class DateStyle : uint8_t { Iso, Sql, Postgres, German };
enum class DateOrder : uint8_t { Mdy, Dmy, Ymd };
enum class IntervalStyle : uint8_t { Postgres, PostgresVerbose, SqlStandard, Iso8601 };

struct FormatSettings {
  const TimeZone* time_zone = nullptr;  // Null is UTC.
  const ObjectNames* names = nullptr;   // Without them, a regclass is read and printed as a number.
  DateStyle date_style = DateStyle::Iso;
  DateOrder date_order = DateOrder::Mdy;
  IntervalStyle interval_style = IntervalStyle::Postgres;
  int8_t extra_float_digits = 1;
  bool bytea_escape = false;
  int64_t now = 0;  // The transaction's start as a timestamptz; the meaning of 'now' and 'today'.
  // Without them, values of users' types cannot be read, and an enum is printed as its key.
  const UserTypes* user_types = nullptr;
};

}  // namespace firn
