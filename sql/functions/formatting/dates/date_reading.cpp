// to_timestamp() and to_date() with a format.
#include <charconv>
#include <map>

#include "common/types/ascii.hpp"
#include "common/types/datetime/time_zone.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/formatting/dates/date_picture.hpp"
#include "sql/functions/formatting/picture.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using std::string_view;
using Code = DateItem::Code;

bool is_separator(char c) { return c >= ' ' && c <= '~' && !ascii::is_alphanumeric(c); }

// Collects the value of each field that the text gives, and then works out the date and time from them.
class DateReader {
 public:
  DateReader(string_view text, string_view picture) : text_(text), rest_(text) {
    const std::vector<DateItem>& items = parse_date_picture(picture);
    for (size_t i = 0; i < items.size() && !rest_.empty(); ++i) {
      const DateItem& item = items[i];
      if (!exact_ && item.code != Code::Exact && (i == 0 || item.code > Code::Exact)) skip_spaces();
      if (item.code <= Code::Exact) {
        read_literal(item);
        continue;
      }
      const bool digits_follow =
          i + 1 < items.size() && item.ordinal == 0 &&
          (items[i + 1].is_number() || (items[i + 1].code < Code::Exact && ascii::is_digit(items[i + 1].text[0])));
      item.is_number() ? read_number(item, digits_follow && !item.fills) : read_word(item);
      spare_spaces_ = 0;
      if (!exact_) skip_spaces();
    }
  }

  int64_t days() const {
    const bool is_iso = has(Code::IsoYear) || has(Code::IsoWeek) || has(Code::IsoDayOfYear) || has(Code::IsoDayOfWeek);
    for (const Code code :
         {Code::Year, Code::Month, Code::Day, Code::DayOfYear, Code::Week, Code::WeekOfMonth, Code::DayOfWeek}) {
      if (is_iso && has(code))
        throw SqlError(SqlState::InvalidDatetimeFormat, "invalid combination of date conventions");
    }
    if (has(Code::Julian)) return get(Code::Julian) - julian_day_of_epoch;
    const int64_t year = astronomical_year();
    if (has(Code::IsoDayOfYear)) return monday_of({year, 1}) + within(Code::IsoDayOfYear, 371) - 1;
    if (has(Code::IsoWeek))
      return monday_of({year, get(Code::IsoWeek)}) + get(Code::IsoDayOfWeek, get(Code::DayName, 1)) - 1;
    if (has(Code::Week)) return days_of({year, 1, 1}) + (within(Code::Week, 53) - 1) * 7;
    if (has(Code::DayOfYear)) return days_of({year, 1, 1}) + within(Code::DayOfYear, 337 + days_in_month(year, 2)) - 1;
    const int32_t day = has(Code::WeekOfMonth) ? (within(Code::WeekOfMonth, 5) - 1) * 7 + 1 : get(Code::Day);
    const CivilDate date{year, get(Code::Month) == 0 ? 1 : get(Code::Month), day == 0 ? 1 : day};
    if (!is_valid(date)) throw overflow();
    return days_of(date);
  }

  int64_t micros() const {
    const ClockTime given(get(Code::SecondOfDay) * micros_per_second);
    int64_t hours = get(Code::Hour24, get(Code::Hour12, static_cast<int32_t>(given.hours)));
    if (has(Code::Hour12) || has(Code::Meridiem)) {
      if (hours < 1 || hours > 12)
        throw SqlError(SqlState::InvalidDatetimeFormat, "hour \"{}\" is invalid for the 12-hour clock", hours);
      hours = hours % 12 + 12 * get(Code::Meridiem);
    }
    const int64_t minutes = get(Code::Minute, given.minutes);
    const int64_t seconds = get(Code::Second, given.seconds);
    if ((hours | minutes | seconds | fraction_micros_) < 0 || hours > 23 || minutes > 59 || seconds > 59 ||
        fraction_micros_ >= micros_per_second)
      throw overflow();
    return ((hours * 60 + minutes) * 60 + seconds) * micros_per_second +
           static_cast<int64_t>(round_micros(fraction_micros_, precision_));
  }

  // Null if the text gives no offset.
  const TimeZone* zone() const {
    if (!has(Code::ZoneHour) && !has(Code::ZoneMinute)) return nullptr;
    const int32_t hours = get(Code::ZoneHour);
    const int32_t minutes = get(Code::ZoneMinute);
    if (hours < 0 || hours > 15 || minutes < 0 || minutes > 59) {
      throw SqlError(SqlState::InvalidTimeZoneDisplacementValue, "time zone displacement out of range: \"{}\"", text_);
    }
    return fixed_zone((hours * 60 + minutes) * (zone_is_west_ ? -60 : 60));
  }

 private:
  bool has(Code code) const { return fields_.contains(code); }
  int32_t get(Code code, int32_t otherwise = 0) const { return has(code) ? fields_.at(code) : otherwise; }
  int32_t within(Code code, int32_t max) const {
    if (get(code) < 1 || get(code) > max) throw overflow();
    return get(code);
  }
  void set(Code code, int32_t value) {
    if (get(code) != 0 && get(code) != value)
      throw SqlError(SqlState::InvalidDatetimeFormat, "conflicting values for a field in formatting string");
    fields_[code] = value;
  }
  SqlError overflow() const {
    return {SqlState::DatetimeFieldOverflow, "date/time field value out of range: \"{}\"", text_};
  }
  SqlError invalid(const DateItem& item) const {
    return {SqlState::InvalidDatetimeFormat, "invalid value \"{}\" for \"{}\"", rest_, item.text};
  }
  void skip_spaces() { spare_spaces_ += std::ssize(ascii::take_while(rest_, ascii::is_space)); }

  int64_t astronomical_year() const {
    const int64_t sign = get(Code::Era) == 1 ? -1 : 1;
    int64_t year = get(Code::Year, get(Code::IsoYear)) * sign;
    if (const int64_t century = get(Code::Century) * sign; century != 0 && year_width_ <= 2) {
      const int64_t in_century = year == 0 ? (century > 0 ? 1 : 100) : (std::abs(year) - 1) % 100 + 1;
      year = ((std::abs(century) - 1) * 100 + in_century) * (century < 0 ? -1 : 1);
    }
    return year < 0 ? year + 1 : year;
  }

  // Unless the format is exact, a separator matches any other or none, and skipped spaces stand in for letters.
  void read_literal(const DateItem& item) {
    exact_ |= item.code == Code::Exact;
    for (size_t left = item.code == Code::Exact ? 0 : utf8::length(item.text); left > 0; --left) {
      if (!exact_ && item.code == Code::Literal && is_separator(item.text[0])) {
        if (rest_.empty() || !is_separator(rest_[0])) {
          --spare_spaces_;
        } else {
          rest_.remove_prefix(1);
        }
      } else if (!exact_ && spare_spaces_ > 0) {
        --spare_spaces_;
      } else {
        utf8::take_character(rest_);
      }
    }
  }

  // Returns the number and how many characters it had.
  std::pair<int32_t, int32_t> take_integer(const DateItem& item, size_t width = string_view::npos) {
    ascii::take_while(rest_, ascii::is_space);
    if (width == string_view::npos) ascii::take(rest_, '+');
    const string_view field = rest_.substr(0, width);
    int32_t value = 0;
    const auto [end, error] = std::from_chars(field.begin(), field.end(), value);
    const size_t size = end - field.begin();
    if (error == std::errc::result_out_of_range) throw overflow();
    if (error != std::errc() || (width != string_view::npos && size < width)) throw invalid(item);
    rest_.remove_prefix(size);
    return {value, size};
  }

  void read_number(const DateItem& item, bool has_fixed_width) {
    auto [value, digits] =
        take_integer(item, has_fixed_width && item.code != Code::GroupedYear ? item.width : string_view::npos);
    if (item.code == Code::GroupedYear) {
      if (std::abs(value) > INT32_MAX / 1000 - 1 || !ascii::take(rest_, ',')) throw invalid(item);
      set(Code::Year, value * 1000 + take_integer(item, 3).first);
    } else if (item.code == Code::Fraction) {
      int64_t micros = value;
      for (digits = item.text[0] == 'M' || item.text[0] == 'm' ? std::min(digits, 3) : digits; digits < 6; ++digits)
        micros *= 10;
      fraction_micros_ += micros;
      if (ascii::is_digit(item.text.back())) precision_ = item.width;
    } else if (item.code == Code::Year || item.code == Code::IsoYear) {
      year_width_ = item.width;
      // A short year is the one nearest to 2020.
      if (item.width < 4 && digits < 4) value += value < 70 ? 2000 : value < 100 ? 1900 : value < 520 ? 2000 : 1000;
      set(item.code, value);
    } else {
      set(item.code, value);
    }
    if (item.ordinal != 0) rest_.remove_prefix(utf8::prefix(rest_, 2).size());
  }

  // The index of the longest of the `count` words that the text starts with.
  template <class Word>
  int32_t take_word(const DateItem& item, int32_t count, Word word_at) {
    int32_t best = -1;
    size_t best_size = 0;
    for (int32_t i = 0; i < count; ++i) {
      const std::string word(word_at(i));
      if (word.size() <= best_size || !ascii::equal_ignoring_case(rest_.substr(0, word.size()), word)) continue;
      best = i;
      best_size = word.size();
    }
    if (best < 0) throw invalid(item);
    rest_.remove_prefix(best_size);
    return best;
  }

  void read_word(const DateItem& item) {
    const auto one_of = [&](std::initializer_list<string_view> plain_and_dotted) {
      return take_word(item, 2, [&](int32_t i) { return plain_and_dotted.begin()[item.text[1] == '.' ? i + 2 : i]; });
    };
    switch (item.code) {
      case Code::Meridiem:
        return set(item.code, one_of({"am", "pm", "a.m.", "p.m."}));
      case Code::Era:
        return set(item.code, one_of({"ad", "bc", "a.d.", "b.c."}));
      case Code::MonthName:
        return set(Code::Month,
                   1 + take_word(item, 12, [&](int32_t i) { return month_names[i].substr(0, item.width); }));
      case Code::RomanMonth:
        return set(Code::Month, 1 + take_word(item, 12, [](int32_t i) { return roman_numeral(i + 1, true); }));
      case Code::DayName:
        return set(item.code,
                   1 + take_word(item, 7, [&](int32_t i) { return day_names[(i + 1) % 7].substr(0, item.width); }));
      case Code::ZoneHour:
        // The sign may have been taken for a separator.
        zone_is_west_ = ascii::take_sign(rest_) || (spare_spaces_ > 0 && rest_.data()[-1] == '-');
        return set(item.code, take_integer(item).first);
      default:
        throw not_supported(fmt::format("\"{}\" in a format for input", item.text));
    }
  }

  const string_view text_;
  string_view rest_;
  std::map<Code, int32_t> fields_;
  int64_t fraction_micros_ = 0;
  int32_t precision_ = 6;
  int32_t year_width_ = 0;
  int64_t spare_spaces_ = 0;  // Skipped in the text, and not yet matched by the format.
  bool exact_ = false;
  bool zone_is_west_ = false;
};

TimestampTz to_timestamp(const FormatSettings& format, string_view text, string_view picture) {
  const DateReader reader(text, picture);
  const TimeZone* zone = reader.zone();
  return from_local(zone != nullptr ? zone : format.time_zone, checked_timestamp(reader.days(), reader.micros()));
}

Date to_date(string_view text, string_view picture) { return checked_date(DateReader(text, picture).days()); }

}  // namespace

void add_date_reading(Registry& registry) {
  registry.add<to_timestamp>("to_timestamp");
  registry.add<to_date>("to_date");
}

}  // namespace firn::sql
