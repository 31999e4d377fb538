// The text forms of dates, times and intervals: all that appendix B of PostgreSQL's manual accepts, and every
// DateStyle and IntervalStyle.
#pragma once

#include <string>

#include "common/types/datetime/datetime.hpp"
#include "common/types/datetime/interval_modifier.hpp"
#include "common/types/format_settings.hpp"

namespace firn {

Date parse_date(std::string_view text, const FormatSettings& format);
Time parse_time(std::string_view text, const FormatSettings& format);
Timestamp parse_timestamp(std::string_view text, const FormatSettings& format);
TimestampTz parse_timestamptz(std::string_view text, const FormatSettings& format);
// The modifier decides what a number without a unit means; the result is not yet fitted to it.
Interval parse_interval(std::string_view text, IntervalStyle style, IntervalModifier modifier = {});

void append_date(Date date, const FormatSettings& format, std::string& out);
void append_time(Time time, std::string& out);
void append_timestamp(Timestamp timestamp, const FormatSettings& format, std::string& out);
void append_timestamptz(TimestampTz instant, const FormatSettings& format, std::string& out);
void append_interval(Interval interval, IntervalStyle style, std::string& out);

// The magnitude of `number`, with zeros in front up to `width`.
void append_padded(int64_t number, size_t width, std::string& out);
// The magnitude of the seconds, and their fraction without trailing zeros.
void append_seconds(const ClockTime& time, size_t width, std::string& out);

}  // namespace firn
