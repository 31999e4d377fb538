#include "common/types/datetime/posix_zone.hpp"

#include <charconv>

#include "common/types/ascii.hpp"

namespace firn {
namespace {

std::optional<int32_t> take_bounded(std::string_view& text, int32_t min, int32_t max) {
  const std::string_view digits = ascii::take_while(text, ascii::is_digit);
  int32_t value = 0;
  const bool is_number = std::from_chars(digits.begin(), digits.end(), value).ec == std::errc();
  return is_number && value >= min && value <= max ? std::optional(value) : std::nullopt;
}

// [+-]hh[:mm[:ss]], below a week.
std::optional<int32_t> take_signed_seconds(std::string_view& text) {
  const bool negative = ascii::take_sign(text);
  int32_t seconds = 0;
  for (int32_t unit = 3600; unit > 0 && (unit == 3600 || ascii::take(text, ':')); unit /= 60) {
    const std::optional<int32_t> count = take_bounded(text, 0, unit == 3600 ? 7 * 24 - 1 : 59);
    if (!count) return {};
    seconds += *count * unit;
  }
  return negative ? -seconds : seconds;
}

// Letters, or anything between < and >.
std::optional<std::string> take_abbreviation(std::string_view& text) {
  const bool quoted = ascii::take(text, '<');
  const std::string_view name =
      ascii::take_while(text, [&](char c) { return quoted ? c != '>' : ascii::is_letter(c); });
  return !quoted || ascii::take(text, '>') ? std::optional(ascii::uppered(name)) : std::nullopt;
}

}  // namespace

std::optional<PosixZone::Change> PosixZone::Change::take(std::string_view& text) {
  if (!ascii::take(text, ',')) return {};
  Change change{ascii::take(text, 'M') ? 'M' : ascii::take(text, 'J') ? 'J' : 'D'};
  const auto read = [&](int32_t& field, int32_t min, int32_t max) {
    return (field = take_bounded(text, min, max).value_or(-1)) >= 0;
  };
  const bool is_valid = change.form != 'M'
                            ? read(change.day, change.form == 'J' ? 1 : 0, 365)
                            : read(change.month, 1, 12) && ascii::take(text, '.') && read(change.week, 1, 5) &&
                                  ascii::take(text, '.') && read(change.day, 0, 6);
  const std::optional<int32_t> seconds = ascii::take(text, '/') ? take_signed_seconds(text) : change.seconds;
  if (!is_valid || !seconds) return {};
  change.seconds = *seconds;
  return change;
}

int64_t PosixZone::Change::local_seconds(int64_t year) const {
  constexpr int32_t first_of_march = 60;
  int64_t days = days_of({year, 1, 1}) + day;
  if (form == 'J') days = day < first_of_march ? days - 1 : days_of({year, 3, 1}) + day - first_of_march;
  if (form == 'M') {
    const int64_t first = days_of({year, month, 1});
    days = first + floor_modulo(day - day_of_week(first), 7) + int64_t{7} * (week - 1);
    if (days - first >= days_in_month(year, month)) days -= 7;
  }
  return days * seconds_per_day + seconds;
}

std::optional<PosixZone> PosixZone::parse(std::string_view written) {
  const std::string upper = ascii::uppered(written);
  std::string_view text = upper;
  const std::optional<std::string> name = take_abbreviation(text);
  const std::optional<int32_t> west = take_signed_seconds(text);
  if (!name || !west) return {};
  PosixZone zone;
  zone.standard_ = {*name, -*west};
  if (text.empty()) return zone;

  const std::optional<std::string> daylight_name = take_abbreviation(text);
  const std::optional<int32_t> daylight_west =
      text.empty() || text.starts_with(',') ? *west - 3600 : take_signed_seconds(text);
  if (!daylight_name || daylight_name->empty() || !daylight_west) return {};
  zone.daylight_ = {*daylight_name, -*daylight_west};
  if (text.empty()) return zone;

  const std::optional<Change> start = Change::take(text);
  const std::optional<Change> end = Change::take(text);
  if (!start || !end || !text.empty()) return {};
  zone.start_ = *start;
  zone.end_ = *end;
  return zone;
}

ZoneOffset PosixZone::offset_at(int64_t instant) const {
  if (daylight_) {
    const int64_t year = civil_date(floor_divide(instant + standard_.seconds_east, seconds_per_day)).year;
    const int64_t start = start_.local_seconds(year) - standard_.seconds_east;
    const int64_t end = end_.local_seconds(year) - daylight_->seconds_east;
    // In the south, summer spans the turn of the year.
    if (start < end ? instant >= start && instant < end : instant >= start || instant < end) {
      return {daylight_->seconds_east, daylight_->abbreviation, true};
    }
  }
  return {standard_.seconds_east, standard_.abbreviation};
}

int32_t PosixZone::offset_of_local(int64_t local) const {
  if (!daylight_) return standard_.seconds_east;
  const auto [west, east] = std::minmax(standard_.seconds_east, daylight_->seconds_east);
  return offset_at(local - west).seconds == east && offset_at(local - east).seconds == east ? east : west;
}

}  // namespace firn
