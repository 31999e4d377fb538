// to_char() of timestamps and intervals.
#include "common/types/ascii.hpp"
#include "common/types/datetime/time_zone.hpp"
#include "sql/functions/formatting/dates/date_picture.hpp"
#include "sql/functions/formatting/picture.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using std::string_view;
using Code = DateItem::Code;

class DateWriter {
 public:
  DateWriter(Timestamp local, ZoneOffset offset)
      : days_(days_part(local)), date_(civil_date(days_)), clock_(time_part(local)), offset_(offset) {}
  explicit DateWriter(Interval interval)
      : is_interval_(true),
        days_(int64_t{interval.months} * days_per_month + interval.days),
        date_{interval.months / months_per_year, interval.months % months_per_year, interval.days},
        clock_(interval.micros) {}

  std::optional<std::string> write(string_view picture) const {
    if (picture.empty()) return {};
    std::string out;
    for (const DateItem& item : parse_date_picture(picture)) {
      const std::string text = item.is_number() ? digits(item) : word(item);
      out += text;
      if (item.ordinal != 0 && item.is_number()) out += ordinal_suffix(text, item.ordinal == 'T');
    }
    return out;
  }

 private:
  void require_calendar() const {
    if (is_interval_)
      throw SqlError(SqlState::InvalidDatetimeFormat, "invalid format specification for an interval value");
  }
  int64_t shown_year(int64_t year) const { return is_interval_ ? year : std::abs(calendar_year(year)); }
  int64_t day_in_year() const { return is_interval_ ? days_ : day_of_year(days_); }

  int64_t number(const DateItem& item) const {
    constexpr int64_t powers[] = {1, 10, 100, 1000, 10'000, 100'000, 1'000'000};
    const auto last_digits = [&](int64_t year) { return item.width < 4 ? year % powers[item.width] : year; };
    if (item.code == Code::ZoneMinute || item.code == Code::DayOfWeek || item.code == Code::IsoDayOfWeek)
      require_calendar();
    switch (item.code) {
      case Code::ZoneMinute:
        return std::abs(offset_.seconds) / 60 % 60;
      case Code::Hour12:
        return clock_.hours % 12 == 0 ? 12 : clock_.hours % 12;
      case Code::Hour24:
        return clock_.hours;
      case Code::Minute:
        return clock_.minutes;
      case Code::Second:
        return clock_.seconds;
      case Code::Fraction:
        return clock_.micros / powers[6 - item.width];
      case Code::SecondOfDay:
        return (clock_.hours * 60 + clock_.minutes) * 60 + clock_.seconds;
      case Code::Year:
      case Code::GroupedYear:
        return last_digits(shown_year(date_.year));
      case Code::IsoYear:
        return last_digits(shown_year(is_interval_ ? date_.year : iso_week(days_).year));
      case Code::Century:
        return is_interval_ ? date_.year / 100 : calendar_year(floor_divide(date_.year - 1, 100) + 1);
      case Code::Quarter:
        return (date_.month - 1) / 3 + 1;
      case Code::Month:
        return date_.month;
      case Code::Week:
        return (day_in_year() - 1) / 7 + 1;
      case Code::IsoWeek:
        return iso_week(days_).week;
      case Code::WeekOfMonth:
        return (int64_t{date_.day} - 1) / 7 + 1;
      case Code::Day:
        return date_.day;
      case Code::DayOfYear:
        return day_in_year();
      case Code::IsoDayOfYear:
        return (iso_week(days_).week - 1) * 7 + iso_day_of_week(days_);
      case Code::DayOfWeek:
        return day_of_week(days_) + 1;
      case Code::IsoDayOfWeek:
        return iso_day_of_week(days_);
      default:
        return days_ + julian_day_of_epoch;
    }
  }

  std::string digits(const DateItem& item) const {
    const int64_t value = number(item);
    if (item.code == Code::GroupedYear) return fmt::format("{},{:03}", value / 1000, value % 1000);
    if (item.code == Code::Quarter && date_.month == 0) return {};
    const bool pads = !item.fills || item.code == Code::Fraction || item.code == Code::ZoneMinute;
    return fmt::format("{}{:0{}}", value < 0 ? "-" : "", std::abs(value), pads ? item.width : 1);
  }

  // In the case of the item's keyword, with its dots, and cut or padded to its width.
  static std::string styled(string_view word, const DateItem& item) {
    std::string text = ascii::is_lower(item.text[0])   ? ascii::lowered(word)
                       : ascii::is_lower(item.text[1]) ? std::string(word)
                                                       : ascii::uppered(word);
    if (item.text[1] == '.') return {text[0], '.', text[1], '.'};
    if (item.width > 0 && (!item.fills || std::ssize(text) > item.width)) text.resize(item.width, ' ');
    return text;
  }

  std::string word(const DateItem& item) const {
    switch (item.code) {
      case Code::Literal:
      case Code::Quoted:
        return item.text;
      case Code::Exact:
        return {};
      case Code::Meridiem:
        return styled(clock_.hours % 24 >= 12 ? "PM" : "AM", item);
      case Code::RomanMonth:
        if (date_.month == 0 && date_.year == 0) return {};
        return styled(
            roman_numeral(floor_modulo(date_.month - (is_interval_ && (date_.month < 0 || date_.year < 0) ? 0 : 1),
                                       months_per_year) +
                              1,
                          true),
            item);
      default:
        return calendar_word(item);
    }
  }

  std::string calendar_word(const DateItem& item) const {
    require_calendar();
    switch (item.code) {
      case Code::Era:
        return styled(date_.year <= 0 ? "BC" : "AD", item);
      case Code::MonthName:
        return styled(month_names[date_.month - 1], item);
      case Code::DayName:
        return styled(day_names[day_of_week(days_)], item);
      case Code::Zone:
        return styled(offset_.abbreviation, item);
      default:
        break;
    }
    const int32_t minutes = std::abs(offset_.seconds) / 60;
    const bool is_full = item.code == Code::Offset;
    const std::string hours =
        fmt::format("{}{:0{}}", offset_.seconds < 0 ? '-' : '+', minutes / 60, is_full && item.fills ? 1 : 2);
    return is_full && minutes % 60 != 0 ? fmt::format("{}:{:02}", hours, minutes % 60) : hours;
  }

  bool is_interval_ = false;
  int64_t days_;
  CivilDate date_;
  ClockTime clock_;
  ZoneOffset offset_;
};

std::optional<std::string> format_timestamp(Timestamp timestamp, string_view picture) {
  return is_finite(timestamp) ? DateWriter(timestamp, {}).write(picture) : std::nullopt;
}

std::optional<std::string> format_instant(const FormatSettings& format, TimestampTz instant, string_view picture) {
  if (!is_finite(instant)) return {};
  return DateWriter(to_local(format.time_zone, instant), offset_at(format.time_zone, instant)).write(picture);
}

std::optional<std::string> format_interval(Interval interval, string_view picture) {
  return DateWriter(interval).write(picture);
}

}  // namespace

void add_date_writing(Registry& registry) {
  registry.add<format_timestamp>("to_char");
  registry.add<format_instant>("to_char");
  registry.add<format_interval>("to_char");
}

}  // namespace firn::sql
