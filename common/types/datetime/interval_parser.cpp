#include <charconv>
#include <cmath>

#include "common/types/ascii.hpp"
#include "common/types/datetime/datetime_text.hpp"
#include "common/types/datetime/tokens.hpp"

namespace firn {
namespace {

using datetime::Source;
using datetime::Token;

struct Amount {
  __int128 whole = 0;
  double fraction = 0;  // With the same sign.
};

// Adds up an interval's fields. A fraction spills into the next smaller field.
class IntervalSum {
 public:
  explicit IntervalSum(const Source& source) : source_(source) {}

  void add(Amount amount, DateUnit unit) {
    if (unit >= DateUnit::Year) {
      years_ += amount.whole * (months_in(unit) / months_per_year);
      months_ += std::llrint(amount.fraction * months_in(unit));
    } else if (unit == DateUnit::Month) {
      months_ += amount.whole;
      add_days(amount.fraction * days_per_month);
    } else if (unit >= DateUnit::Day) {
      const int days = unit == DateUnit::Week ? 7 : 1;
      days_ += amount.whole * days;
      add_days(amount.fraction * days);
    } else {
      micros_ += amount.whole * micros_in(unit);
      add_micros(amount.fraction * static_cast<double>(micros_in(unit)));
    }
    check_fields();
  }

  void negate() {
    for (__int128* field : {&years_, &months_, &days_, &micros_}) *field = -*field;
    check_fields();
  }

  Interval total() const { return checked_interval(years_ * months_per_year + months_, days_, micros_); }

 private:
  void add_days(double days) {
    days_ += static_cast<int64_t>(days);
    add_micros((days - std::trunc(days)) * micros_per_day);
  }
  // Exactly half a microsecond is dropped.
  void add_micros(double micros) {
    const double rest = micros - std::trunc(micros);
    micros_ += static_cast<int64_t>(micros) + (rest > 0.5) - (rest < -0.5);
  }
  void check_fields() const {
    if (years_ != static_cast<int32_t>(years_) || months_ != static_cast<int32_t>(months_) ||
        days_ != static_cast<int32_t>(days_) || micros_ != static_cast<int64_t>(micros_)) {
      throw source_.field_overflow();
    }
  }

  const Source& source_;
  __int128 years_ = 0;
  __int128 months_ = 0;
  __int128 days_ = 0;
  __int128 micros_ = 0;
};

// "1 year 2 mons 3 days 04:05:06 ago" and the SQL standard's "1-2 3 4:05:06". It goes from right to left, so that each
// number's unit is known when the number is reached.
class UnitsParser {
 public:
  UnitsParser(const Source& source, IntervalModifier modifier)
      : source_(source), modifier_(modifier), unit_(modifier.smallest_unit()), sum_(source) {}

  Interval parse(IntervalStyle style) {
    const std::vector<Token> tokens = source_.tokens();
    const auto has_sign = [](const Token& token) { return token.text[0] == '-' || token.text[0] == '+'; };
    // In the standard's form, a single leading minus covers all fields.
    all_negative_ = style == IntervalStyle::SqlStandard && !tokens.empty() && tokens[0].text[0] == '-' &&
                    std::ranges::count_if(tokens, has_sign) == 1;
    bool ago = false;
    for (auto token = tokens.rbegin(); token != tokens.rend(); ++token) {
      if (token->text == "ago") {
        ago = true;
      } else if (token->kind == Token::Kind::Word) {
        read_unit(token->text);
      } else {
        read_quantity(token->text);
      }
    }
    if (seen_ == 0) throw source_.syntax_error();
    if (ago) sum_.negate();
    return sum_.total();
  }

 private:
  void claim(DateUnit first, DateUnit last) {
    const uint32_t units = (2U << static_cast<int>(last)) - (1U << static_cast<int>(first));
    if ((seen_ & units) != 0) throw source_.syntax_error();
    seen_ |= units;
  }

  void read_unit(std::string_view word) {
    const std::optional<DateUnit> unit = find_date_unit(word);
    if (!unit || *unit > DateUnit::Millennium || *unit == DateUnit::Quarter) throw source_.syntax_error();
    unit_ = *unit;
  }

  void read_quantity(std::string_view text) {
    const int sign = ascii::take_sign(text) || all_negative_ ? -1 : 1;
    if (text.find(':') != std::string_view::npos) {
      const bool minutes_first = modifier_.fields == (IntervalModifier::Minute | IntervalModifier::Second);
      sum_.add({sign * source_.clock_micros(text, minutes_first)}, DateUnit::Microsecond);
      claim(DateUnit::Microsecond, DateUnit::Hour);
      unit_ = DateUnit::Day;
      return;
    }
    Amount amount{take_whole(text)};
    if (ascii::take(text, '-')) {
      amount.whole = amount.whole * months_per_year + source_.take_integer(text, months_per_year - 1);
      if (!text.empty()) throw source_.syntax_error();
      unit_ = DateUnit::Month;
    }
    amount.fraction = source_.fraction(text);
    sum_.add({sign * amount.whole, sign * amount.fraction}, unit_);
    claim(unit_ == DateUnit::Second && amount.fraction != 0 ? DateUnit::Microsecond : unit_, unit_);
    if (unit_ == DateUnit::Hour) unit_ = DateUnit::Day;
  }

  // Unsigned, since the magnitude of the lowest count of microseconds is no int64_t.
  uint64_t take_whole(std::string_view& text) const {
    const std::string_view digits = ascii::take_while(text, ascii::is_digit);
    uint64_t whole = 0;
    if (std::from_chars(digits.begin(), digits.end(), whole).ec == std::errc::result_out_of_range)
      throw source_.field_overflow();
    return whole;
  }

  const Source& source_;
  const IntervalModifier modifier_;
  DateUnit unit_;
  IntervalSum sum_;
  uint32_t seen_ = 0;  // A bit for each DateUnit.
  bool all_negative_ = false;
};

// P1Y2M3DT4H5M6S, P0001-02-03T04:05:06 and P00010203T040506.
class Iso8601Parser {
 public:
  explicit Iso8601Parser(const Source& source) : source_(source), sum_(source) {}

  Interval parse() {
    const std::string_view text = source_.text().substr(1);
    const size_t time = std::min(text.find('T'), text.size());
    using enum DateUnit;
    read_half(text.substr(0, time), {"YMDW", {Year, Month, Day, Week}, '-', 8});
    if (time < text.size()) read_half(text.substr(time + 1), {"HMS", {Hour, Minute, Second}, ':', 6});
    return sum_.total();
  }

 private:
  struct Half {
    std::string_view designators;
    DateUnit units[4];
    char separator;
    size_t packed_digits;
  };

  void read_half(std::string_view text, const Half& half) {
    if (text.find_first_of(half.designators) == std::string_view::npos) return read_positional(text, half);
    while (!text.empty()) {
      const Amount amount = take_amount(text);
      const size_t unit = text.empty() ? std::string_view::npos : half.designators.find(text[0]);
      if (unit == std::string_view::npos) throw source_.syntax_error();
      sum_.add(amount, half.units[unit]);
      text.remove_prefix(1);
    }
  }

  void read_positional(std::string_view text, const Half& half) {
    if (text.empty()) return;
    std::string_view digits = text.substr(text.starts_with('-') ? 1 : 0);
    const bool packed = ascii::take_while(digits, ascii::is_digit).size() == half.packed_digits;
    const Amount first = take_amount(text);
    if (packed && text.empty()) {
      sum_.add({first.whole / 10000}, half.units[0]);
      sum_.add({first.whole / 100 % 100}, half.units[1]);
      sum_.add({first.whole % 100}, half.units[2]);
      return sum_.add({0, first.fraction}, half.units[2] == DateUnit::Day ? DateUnit::Day : DateUnit::Microsecond);
    }
    sum_.add(first, half.units[0]);
    for (size_t i = 1; i < 3 && ascii::take(text, half.separator); ++i) sum_.add(take_amount(text), half.units[i]);
    if (!text.empty()) throw source_.syntax_error();
  }

  Amount take_amount(std::string_view& text) const {
    // Up to here a double holds every integer.
    constexpr double max_amount = 1e15;
    double value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || std::isnan(value)) throw source_.syntax_error();
    if (std::abs(value) > max_amount) throw source_.field_overflow();
    text = {end, text.end()};
    return {static_cast<int64_t>(value), value - std::trunc(value)};
  }

  const Source& source_;
  IntervalSum sum_;
};

}  // namespace

Interval parse_interval(std::string_view text, IntervalStyle style, IntervalModifier modifier) {
  const Source source(text, "interval");
  if (text.size() > 1 && text[0] == 'P') return Iso8601Parser(source).parse();
  return UnitsParser(source, modifier).parse(style);
}

}  // namespace firn
