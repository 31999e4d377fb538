// Reads a date, a time of day or both, in any of the forms that PostgreSQL accepts.
#pragma once

#include <optional>

#include "common/types/datetime/tokens.hpp"
#include "common/types/format_settings.hpp"

namespace firn::datetime {

// A valid date and time, not yet checked against the range of any type.
struct Moment {
  int64_t days = 0;
  int64_t micros = 0;  // Up to 24:00:00.
  std::optional<int32_t> seconds_east;
  const TimeZone* zone = nullptr;  // If the text names one.
  bool has_date = false;
  int infinity = 0;  // The sign of an infinite moment.
};

enum class Required : uint8_t { Date, Time };

Moment parse_moment(const Source& source, Required required, const FormatSettings& format);

}  // namespace firn::datetime
