// to_char() of numbers, and to_number().
#include <cmath>
#include <limits>

#include "common/types/ascii.hpp"
#include "common/types/numeric/big_decimal.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/formatting/numbers/number_picture.hpp"
#include "sql/functions/formatting/picture.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using std::string_view;
using enum NumberPicture::Code;

// Gives each digit and the point of a picture one cell, and then writes the picture with the cells filled in.
class NumberWriter {
 public:
  // `number` is in plain notation, with at most the picture's fractional digits.
  NumberWriter(const NumberPicture& picture, string_view number)
      : picture_(picture), fills_(picture.has(Fill)), negative_(ascii::take(number, '-')) {
    whole_ = ascii::take_while(number, [](char c) { return c != '.'; });
    std::string fraction(number.substr(number.empty() ? 0 : 1));
    if (std::ssize(whole_) > picture.whole_digits) {
      whole_.assign(picture.whole_digits, '#');
      fraction.assign(picture.fraction_digits, '#');
    }
    if (fills_)
      fraction.resize(std::max(fraction.find_last_not_of('0') + 1,
                               std::min<size_t>(fraction.size(), picture.forced_fraction_digits)));
    cells_ = whole_ == "0" && picture.first_zero < 0 && !fraction.empty() ? "" : whole_;
    if (picture.first_zero >= 0) pad_cells(picture.whole_digits - picture.first_zero, '0');
    pad_cells(picture.whole_digits, ' ');
    if (picture.has(Point) && (!number.empty() || whole_.starts_with('#') || !fraction.empty()))
      cells_ += '.' + fraction;
  }

  std::string write() {
    for (const NumberPicture::Item& item : picture_.items) {
      if (item.code == Digit || item.code == Zero || item.code == Point) {
        write_cell();
      } else {
        out_ += decoration(item);
      }
    }
    return std::move(out_);
  }

 private:
  void pad_cells(int64_t width, char c) { cells_.insert(0, std::max<int64_t>(width - std::ssize(cells_), 0), c); }
  string_view blank() const { return fills_ ? "" : " "; }
  string_view sign() const { return negative_ ? "-" : "+"; }

  string_view leading_sign() const {
    if (picture_.has(Sign)) return picture_.sign_leads ? sign() : "";
    if (picture_.has(Minus) || picture_.has(PlusOrMinus)) return "";
    return !negative_ ? blank() : picture_.has(Brackets) ? "<" : "-";
  }

  string_view trailing_sign() const {
    if (picture_.has(Sign)) return picture_.sign_leads ? "" : sign();
    return !picture_.has(Brackets) ? "" : negative_ ? ">" : blank();
  }

  void write_cell() {
    const size_t index = next_cell_++;
    if (index >= cells_.size()) return;
    if (cells_[index] == ' ') {
      out_ += blank();
      return;
    }
    if (!std::exchange(started_, true)) out_ += leading_sign();
    out_ += cells_[index];
    if (index + 1 == cells_.size()) out_ += trailing_sign();
  }

  std::string decoration(const NumberPicture::Item& item) const {
    switch (item.code) {
      case Literal:
        return item.text;
      case GroupSeparator:
        return std::string(started_ && next_cell_ <= cells_.size() && cells_[next_cell_ - 1] != '.' ? "," : blank());
      case Currency:
        return " ";
      case Minus:
        return std::string(negative_ ? sign() : blank());
      case Plus:
        return std::string(negative_ ? blank() : sign());
      case PlusOrMinus:
        return std::string(sign());
      case Ordinal:
        return negative_ || picture_.has(Point) || whole_.starts_with('#') ? ""
                                                                           : ordinal_suffix(whole_, item.text == "TH");
      default:
        return {};
    }
  }

  const NumberPicture& picture_;
  const bool fills_;
  const bool negative_;
  std::string whole_;
  std::string cells_;  // A space is a leading zero that is not shown.
  size_t next_cell_ = 0;
  bool started_ = false;
  std::string out_;
};

std::string write_roman(const NumberPicture& picture, std::optional<int64_t> number) {
  constexpr size_t longest_numeral = 15;
  std::string out;
  for (const NumberPicture::Item& item : picture.items) {
    if (item.code == Literal) out += item.text;
    if (item.code != Roman) continue;
    const std::string numeral =
        number >= 1 && number <= 3999 ? roman_numeral(*number, item.text == "RN") : std::string(longest_numeral, '#');
    out.append(picture.has(Fill) ? 0 : longest_numeral - numeral.size(), ' ').append(numeral);
  }
  return out;
}

// The place of a sign, and four characters for the exponent.
std::string write_scientific(const NumberPicture& picture, const std::string& text, bool is_finite) {
  if (!is_finite)
    return fmt::format(" {}.{}", std::string(picture.whole_digits, '#'), std::string(picture.fraction_digits + 4, '#'));
  return text.starts_with('-') ? text : ' ' + text;
}

std::string scientific_notation(Arena& arena, Numeric value, int32_t digits) {
  numeric::BigDecimal mantissa = numeric::BigDecimal::unpack(value);
  const int32_t exponent = value.sign() == 0 ? 0 : mantissa.digits() - mantissa.scale - 1;
  mantissa.scale += exponent;
  std::string text;
  numeric::append_text(mantissa.rescaled(std::min(digits, Numeric::max_scale)).pack(arena), text);
  return fmt::format("{}e{:+03}", text, exponent);
}

std::string format_numeric(Arena& arena, Numeric value, string_view format) {
  const NumberPicture picture(format);
  if (picture.has(Roman)) return write_roman(picture, numeric::to_integer(value));
  if (picture.has(Exponent)) {
    return write_scientific(picture,
                            value.is_finite() ? scientific_notation(arena, value, picture.fraction_digits) : "",
                            value.is_finite());
  }
  const Numeric shifted = numeric::multiply(arena, value, numeric::BigDecimal{1, -picture.shift_digits}.pack(arena));
  std::string text;
  numeric::append_text(numeric::rescale(arena, shifted, picture.fraction_digits), text);
  return NumberWriter(picture, text).write();
}

std::string format_integer(Arena& arena, int64_t value, string_view format) {
  return format_numeric(arena, Numeric::of(value), format);
}

// Fractional digits beyond the float's precision are left out.
template <class Float>
std::string format_float(Arena& arena, Float value, string_view format) {
  NumberPicture picture(format);
  if (std::isnan(value) || picture.has(Roman) || (std::isinf(value) && picture.has(Exponent)))
    return format_numeric(arena, numeric::of_double(arena, std::rint(value), 17), format);
  if (picture.has(Exponent))
    return write_scientific(picture, fmt::format("{:.{}e}", double{value}, picture.fraction_digits), true);
  const double shifted = value * std::pow(10.0, picture.shift_digits);
  const auto written = [](double number, int32_t digits) {
    return std::isinf(number) ? (number < 0 ? "-Infinity" : "Infinity") : fmt::format("{:.{}f}", number, digits);
  };
  const auto whole_digits = static_cast<int32_t>(written(std::abs(shifted), 0).size());
  picture.fraction_digits = std::clamp(std::numeric_limits<Float>::digits10 - whole_digits, 0, picture.fraction_digits);
  return NumberWriter(picture, written(shifted, picture.fraction_digits)).write();
}

// Each code of the picture consumes about one character, and whatever is no digit, point or sign is passed over.
class NumberReader {
 public:
  NumberReader(const NumberPicture& picture, string_view text) : picture_(picture), rest_(text) {}

  Numeric read(Arena& arena) {
    if (picture_.has(Roman) || picture_.has(Exponent)) throw not_supported("RN or EEEE in the format of to_number()");
    for (const NumberPicture::Item& item : picture_.items) read_item(item);
    if (digits_.ends_with('.')) digits_.pop_back();
    const Numeric value = numeric::parse(arena, (negative_ ? '-' : ' ') + digits_);
    if (numeric::BigDecimal::unpack(value).digits() > picture_.whole_digits + picture_.fraction_digits) {
      throw SqlError(SqlState::NumericValueOutOfRange, "number has more digits than its format");
    }
    if (!picture_.has(Shift)) return value;
    const int32_t scale = std::max(Numeric::min_result_digits, picture_.shift_digits);
    return numeric::multiply(arena, value, numeric::BigDecimal{1, picture_.shift_digits}.rescaled(scale).pack(arena));
  }

 private:
  void read_item(const NumberPicture::Item& item) {
    switch (item.code) {
      case Digit:
      case Zero:
      case Point:
        return read_cell();
      case Literal:
        return rest_.remove_prefix(utf8::prefix(rest_, utf8::length(item.text)).size());
      case GroupSeparator:
        return void(ascii::take(rest_, ','));
      case Currency:
        return skip_decoration(1);
      case Ordinal:
        return skip_decoration(picture_.has(Point) ? 0 : 2);
      case Minus:
      case Plus:
      case PlusOrMinus:
        if (!read_sign()) skip_decoration(1);
        return;
      default:
        return;
    }
  }

  void skip_decoration(int count) {
    for (; count > 0 && rest_.find_first_of("0123456789.,+-") != 0; --count) utf8::take_character(rest_);
  }

  bool read_sign() {
    const bool minus = ascii::take(rest_, '-') || (picture_.has(Brackets) && ascii::take(rest_, '<'));
    negative_ |= minus;
    return minus || ascii::take(rest_, '+');
  }

  void read_cell() {
    ascii::take(rest_, ' ');
    if (digits_.empty() || digits_ == ".") read_sign();
    const string_view c = utf8::take_character(rest_);
    if (c.empty()) return;
    const size_t point = digits_.find('.');
    const bool is_full =
        point != std::string::npos && std::ssize(digits_) - point > static_cast<size_t>(picture_.fraction_digits);
    if (ascii::is_digit(c[0]) ? !is_full : c == "." && picture_.has(Point) && point == std::string::npos) digits_ += c;
    if (digits_.empty()) return;
    // A sign after the digits.
    if (picture_.has(Sign) && ascii::is_digit(c[0])) read_sign();
    if (!picture_.has(Sign) && c == "-" && (picture_.has(Minus) || picture_.has(Plus) || picture_.has(PlusOrMinus)))
      negative_ = true;
  }

  const NumberPicture& picture_;
  string_view rest_;
  std::string digits_;
  bool negative_ = false;
};

std::optional<Numeric> to_number(Arena& arena, string_view text, string_view format) {
  if (format.empty()) return {};
  return NumberReader(NumberPicture(format), text).read(arena);
}

}  // namespace

void add_number_formatting(Registry& registry) {
  registry.add<format_numeric>("to_char");
  registry.add<format_integer>("to_char").overload({TypeId::Int4, TypeId::Text});
  registry.add<format_float<float>>("to_char");
  registry.add<format_float<double>>("to_char");
  registry.add<to_number>("to_number");
}

}  // namespace firn::sql
