#include "common/types/datetime/moment_parser.hpp"

#include <cmath>
#include <utility>

#include "common/types/ascii.hpp"
#include "common/types/datetime/time_zone.hpp"

namespace firn::datetime {
namespace {

// Each may be given only once.
enum Part : uint32_t {
  Year = 1,
  Month = 2,
  Day = 4,
  TimeOfDay = 8,
  Zone = 16,
  Era = 32,
  Meridiem = 64,
  Weekday = 128,
  Daylight = 256,
  WholeDate = Year | Month | Day,
};

// Whether it takes a date to know the zone's offset.
bool has_changed(const TimeZone* zone) {
  constexpr TimestampTz long_ago{-200 * 365 * micros_per_day};
  return offset_at(zone, long_ago).seconds != offset_at(zone, {}).seconds;
}

class MomentParser {
 public:
  MomentParser(const Source& source, Required required, const FormatSettings& format)
      : source_(source), required_(required), format_(format) {}

  Moment parse() {
    const std::vector<Token> tokens = source_.tokens();
    // With the date out of the way, digits can only be a time.
    const bool starts_with_date = tokens.size() > 1 && tokens[0].kind == Token::Kind::Compound;
    moment_.has_date = required_ == Required::Date || starts_with_date;
    if (!moment_.has_date) set_days(0);
    for (const Token& token : tokens) read(token);
    if (!label_.empty()) throw source_.syntax_error();
    finish_date();
    finish_time();
    if (!has(WholeDate) || (required_ == Required::Time && !has(TimeOfDay))) throw source_.syntax_error();
    return moment_;
  }

 private:
  bool has(uint32_t parts) const { return (seen_ & parts) == parts; }
  void claim(uint32_t parts) {
    if ((seen_ & parts) != 0) throw source_.syntax_error();
    seen_ |= parts;
  }

  void read(const Token& token) {
    const std::string label = std::exchange(label_, {});
    if (label.starts_with('j')) return read_julian_day(token.text);
    switch (token.kind) {
      case Token::Kind::Clock:
        return set_clock(source_.clock_micros(token.text));
      case Token::Kind::Signed:
        return read_offset(token.text);
      case Token::Kind::Word:
        return read_word(token.text);
      case Token::Kind::Compound:
        return has(Month | Day) ? read_after_date(token.text) : read_date(token.text);
      case Token::Kind::Number:
        break;
    }
    const bool has_point = token.text.find('.') != std::string::npos;
    if (has_point && (seen_ & WholeDate) == 0) return read_date(token.text);
    const bool packed =
        has_point ? token.text.find('.') > 2 : token.text.size() >= 6 && ((seen_ & WholeDate) == 0 || !has(TimeOfDay));
    return packed || has(WholeDate) ? read_packed(token.text) : read_date_number(token.text);
  }

  void set_days(int64_t days) {
    claim(WholeDate);
    date_ = civil_date(days);
    year_is_exact_ = true;
  }

  void set_clock(__int128 micros) {
    if (micros > micros_per_day) throw source_.field_overflow();
    claim(TimeOfDay);
    moment_.micros = static_cast<int64_t>(micros);
  }

  void set_offset(int32_t seconds_east) {
    claim(Zone);
    moment_.seconds_east = seconds_east;
  }

  void set_zone(const TimeZone* zone) {
    if (zone == nullptr) throw source_.syntax_error();
    claim(Zone);
    moment_.zone = zone;
  }

  // j2451187, with a fraction of a day or an offset after it.
  void read_julian_day(std::string_view text) {
    set_days(source_.take_integer(text) - julian_day_of_epoch);
    if (text.starts_with('.')) return set_clock(static_cast<int64_t>(source_.fraction(text) * micros_per_day));
    if (!text.empty()) read_offset(text);
  }

  // +h, +hhmm, +h:mm or +h:mm:ss.
  void read_offset(std::string_view text) {
    const bool west = ascii::take_sign(text);
    const bool packed = text.size() > 2 && text.find(':') == std::string_view::npos;
    int64_t hours = source_.take_integer(text, INT64_MAX);
    int64_t minutes = ascii::take(text, ':') && !text.empty() ? source_.take_integer(text) : 0;
    const int64_t seconds = ascii::take(text, ':') && !text.empty() ? source_.take_integer(text) : 0;
    if (packed) minutes = std::exchange(hours, hours / 100) % 100;
    if (hours > 15 || minutes > 59 || seconds > 59) {
      throw SqlError(SqlState::InvalidTimeZoneDisplacementValue, "time zone displacement out of range: \"{}\"",
                     source_.text());
    }
    if (!text.empty()) throw source_.syntax_error();
    set_offset(static_cast<int32_t>((hours * 3600 + minutes * 60 + seconds) * (west ? -1 : 1)));
  }

  // A zone's name, or a packed time and an offset: 040506-08.
  void read_after_date(std::string_view text) {
    if (!ascii::is_digit(text[0])) {
      if (!moment_.has_date && text.find('/') != std::string_view::npos && has_changed(require_zone(text)))
        throw source_.syntax_error();
      return set_zone(require_zone(text));
    }
    const size_t sign = text.find('-');
    if (sign == std::string_view::npos || has(TimeOfDay)) throw source_.syntax_error();
    read_offset(text.substr(sign));
    read_packed(text.substr(0, sign));
  }

  // A month's name is unambiguous, so it is placed before the numbers around it.
  void read_date(std::string_view text) {
    std::vector<std::string_view> numbers;
    while (!text.empty()) {
      ascii::take_while(text, [](char c) { return !ascii::is_alphanumeric(c); });
      if (const std::string_view digits = ascii::take_while(text, ascii::is_digit); !digits.empty()) {
        numbers.push_back(digits);
      } else if (!read_month_name(ascii::take_while(text, ascii::is_letter))) {
        throw source_.syntax_error();
      }
      if (!text.empty()) text.remove_prefix(1);
    }
    for (const std::string_view number : numbers) read_date_number(number);
    if ((seen_ & ~Zone & ~Weekday) != WholeDate) throw source_.syntax_error();
  }

  bool read_month_name(std::string_view word) {
    const int32_t month = month_number(word);
    if (month == 0) return false;
    // In "8 jan 1999" the 8 was first taken for the month.
    const bool was_day = has(Month) && !month_is_named_ && date_.month >= 1 && date_.month <= 31;
    claim(was_day ? Day : Month);
    if (was_day) date_.day = date_.month;
    date_.month = month;
    month_is_named_ = true;
    return true;
  }

  Part part_for_number(size_t digits) const {
    const bool like_year = digits >= 3 || format_.date_order == DateOrder::Ymd;
    switch (seen_ & WholeDate) {
      case 0:
        return like_year ? Year : format_.date_order == DateOrder::Dmy ? Day : Month;
      case Year:
      case Day:
        return Month;
      case Month:
        return month_is_named_ && like_year ? Year : Day;
      case Year | Month:
        return Day;
      case Month | Day:
        return Year;
      default:
        throw source_.syntax_error();
    }
  }

  void read_date_number(std::string_view text) {
    const size_t digits = text.size();
    const auto value = static_cast<int32_t>(source_.take_integer(text));
    if (!text.empty()) throw source_.syntax_error();
    if (digits == 3 && (seen_ & WholeDate) == Year && value >= 1 && value <= 366) {
      claim(Month | Day);
      day_of_year_ = value;
      return;
    }
    const Part part = part_for_number(digits);
    // In "08-jan-1999" the 08 may first have been taken for the year.
    const bool year_was_day = part == Day && has(Year) && month_is_named_ && year_is_short_ && digits >= 3;
    claim(part);
    if (year_was_day) date_.day = static_cast<int32_t>(date_.year);
    if (part == Year || year_was_day) {
      date_.year = value;
      year_is_short_ = digits <= 2;
    } else {
      (part == Month ? date_.month : date_.day) = value;
    }
  }

  // Digits without separators: [yy]yymmdd, hhmm or hhmmss[.f].
  void read_packed(std::string_view text) {
    const size_t digits = std::min(text.find('.'), text.size());
    const int64_t value = source_.take_integer(text, int64_t{INT32_MAX} * 10000);
    if (text.empty() && !has(WholeDate) && digits >= 6) {
      claim(WholeDate);
      date_ = {value / 10000, static_cast<int32_t>(value / 100 % 100), static_cast<int32_t>(value % 100)};
      year_is_short_ = digits == 6;
      return;
    }
    if (digits != 4 && digits != 6) throw source_.syntax_error();
    const int64_t clock = digits == 4 ? value * 100 : value;
    set_clock(clock / 10000 * micros_per_hour + clock / 100 % 100 * micros_per_minute +
              clock % 100 * micros_per_second + std::llrint(source_.fraction(text) * micros_per_second));
  }

  void read_word(const std::string& word) {
    if (read_month_name(word) || read_special(word) || word == "at" || word == "on") return;
    if (is_day_name(word)) return claim(Weekday);
    if (word == "ad" || word == "bc") {
      claim(Era);
      before_christ_ = word == "bc";
    } else if (word == "am" || word == "pm") {
      claim(Meridiem);
      afternoon_ = word == "pm";
    } else if (word == "dst") {
      if (!moment_.seconds_east && moment_.zone == nullptr) throw source_.syntax_error();
      claim(Daylight);
      moment_.seconds_east = moment_.seconds_east.value_or(offset_at(moment_.zone, {}).seconds) + 3600;
    } else if (word == "j" || word == "jd" || word == "julian" || (word == "t" && has(WholeDate))) {
      label_ = word;
    } else {
      const TimeZone* zone = find_zone_abbreviation(word);
      set_zone(zone != nullptr ? zone : find_named_zone(word));
    }
  }

  bool read_special(std::string_view word) {
    const auto now = static_cast<TimestampTz>(format_.now);
    const Timestamp local = to_local(format_.time_zone, now);
    if (word == "now") {
      if (required_ == Required::Date) set_days(days_part(local));
      set_clock(time_part(local));
      set_offset(offset_at(format_.time_zone, now).seconds);
    } else if (word == "today" || word == "tomorrow" || word == "yesterday") {
      set_days(days_part(local) + (word == "tomorrow") - (word == "yesterday"));
    } else if (word == "epoch" || word == "infinity" || word == "-infinity") {
      set_days(-unix_seconds_of_epoch / seconds_per_day);
      set_offset(0);
      moment_.infinity = (word == "infinity") - (word == "-infinity");
    } else if (word == "allballs") {
      set_clock(0);
      set_offset(0);
    } else {
      return false;
    }
    return true;
  }

  void finish_date() {
    if (has(Year) && !year_is_exact_) {
      if (year_is_short_ && !before_christ_) date_.year += date_.year < 70 ? 2000 : 1900;
      if (date_.year <= 0) throw source_.field_overflow();
      if (before_christ_) date_.year = 1 - date_.year;
    }
    if (!is_valid(date_)) throw source_.field_overflow();
    moment_.days = days_of(date_) + day_of_year_ - 1;
  }

  void finish_time() {
    if (!has(Meridiem)) return;
    if (moment_.micros >= 13 * micros_per_hour) throw source_.field_overflow();
    moment_.micros = moment_.micros % (12 * micros_per_hour) + (afternoon_ ? 12 * micros_per_hour : 0);
  }

  const Source& source_;
  const Required required_;
  const FormatSettings& format_;
  Moment moment_;
  uint32_t seen_ = 0;
  std::string label_;  // A word that announces what the next token is.
  CivilDate date_;
  int32_t day_of_year_ = 1;
  bool year_is_exact_ = false;  // Already astronomical.
  bool year_is_short_ = false;
  bool month_is_named_ = false;
  bool before_christ_ = false;
  bool afternoon_ = false;
};

// The number that the `count` characters from `start` spell, or -1.
int32_t fixed_digits(std::string_view text, size_t start, size_t count) {
  int32_t value = 0;
  for (const char c : text.substr(start, count)) {
    if (!ascii::is_digit(c)) return -1;
    value = value * 10 + (c - '0');
  }
  return value;
}

// The quick path, for yyyy-mm-dd[ hh:mm:ss[.ffffff]].
std::optional<Moment> parse_plain_iso(std::string_view text) {
  constexpr size_t date_size = 10;
  constexpr size_t clock_end = 19;
  constexpr size_t fraction_end = 26;
  if (text.size() < date_size || text.size() > fraction_end || text[4] != '-' || text[7] != '-') return {};
  const CivilDate date{fixed_digits(text, 0, 4), fixed_digits(text, 5, 2), fixed_digits(text, 8, 2)};
  if (date.year <= 0 || !is_valid(date)) return {};
  if (text.size() == date_size) return Moment{days_of(date)};

  if (text.size() < clock_end || (text[10] != ' ' && text[10] != 'T') || text[13] != ':' || text[16] != ':') return {};
  const int32_t hours = fixed_digits(text, 11, 2);
  const int32_t minutes = fixed_digits(text, 14, 2);
  const int32_t seconds = fixed_digits(text, 17, 2);
  int32_t micros = 0;
  if (text.size() > clock_end) {
    micros = text[clock_end] == '.' ? fixed_digits(text, clock_end + 1, 6) : -1;
    for (size_t size = text.size(); size < fraction_end; ++size) micros *= 10;
  }
  if ((hours | minutes | seconds | micros) < 0 || hours > 23 || minutes > 59 || seconds > 59) return {};
  return Moment{days_of(date), ((hours * 60 + minutes) * 60 + seconds) * micros_per_second + micros};
}

}  // namespace

Moment parse_moment(const Source& source, Required required, const FormatSettings& format) {
  if (required == Required::Date) {
    if (const std::optional<Moment> moment = parse_plain_iso(source.text())) return *moment;
  }
  return MomentParser(source, required, format).parse();
}

}  // namespace firn::datetime
