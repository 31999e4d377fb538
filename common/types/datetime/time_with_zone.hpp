// A time of day with its offset from UTC, in one integer whose order is the type's: by the time in UTC, and then from
// east to west.
#pragma once

#include <string>

#include "common/types/datetime/datetime.hpp"
#include "common/types/format_settings.hpp"

namespace firn {

enum class TimeTz : int64_t {};

// Throws 22009 for an offset of 16 hours or more.
TimeTz make_time_tz(Time local, int32_t seconds_east);
Time local_time(TimeTz time);
int32_t seconds_east_of(TimeTz time);

TimeTz parse_time_tz(std::string_view text, const FormatSettings& format);
void append_time_tz(TimeTz time, std::string& out);

}  // namespace firn
