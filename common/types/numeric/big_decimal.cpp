#include "common/types/numeric/big_decimal.hpp"

namespace firn::numeric {
namespace {

mpz_class divide_rounding(const mpz_class& dividend, const mpz_class& divisor, Rounding rounding) {
  mpz_class quotient;
  mpz_class remainder;
  mpz_tdiv_qr(quotient.get_mpz_t(), remainder.get_mpz_t(), dividend.get_mpz_t(), divisor.get_mpz_t());
  const int direction = sgn(remainder) * sgn(divisor);
  switch (rounding) {
    case Rounding::HalfAwayFromZero:
      if (abs(remainder) * 2 >= abs(divisor)) quotient += direction;
      break;
    case Rounding::Floor:
      quotient += std::min(direction, 0);
      break;
    case Rounding::Ceiling:
      quotient += std::max(direction, 0);
      break;
    case Rounding::TowardZero:
      break;
  }
  return quotient;
}

}  // namespace

mpz_class big_power_of_ten(int32_t exponent) {
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, exponent);
  return power;
}

SqlError overflow_error() { return {SqlState::NumericValueOutOfRange, "value overflows numeric format"}; }

BigDecimal BigDecimal::unpack(Numeric value) {
  if (value.is_small()) return {value.small_coefficient(), value.scale()};
  BigDecimal result{0, value.scale()};
  const std::string_view bytes = value.magnitude_bytes();
  mpz_import(result.coefficient.get_mpz_t(), bytes.size() / sizeof(uint64_t), -1, sizeof(uint64_t), 0, 0, bytes.data());
  if (value.sign() < 0) result.coefficient = -result.coefficient;
  return result;
}

Numeric BigDecimal::pack(Arena& arena) const {
  const mpz_srcptr number = coefficient.get_mpz_t();
  // The estimate spares nearly every value the exact count.
  const bool may_overflow = static_cast<int64_t>(mpz_sizeinbase(number, 10)) - scale > Numeric::max_integer_digits;
  if (scale > Numeric::max_scale || (may_overflow && digits() - scale > Numeric::max_integer_digits)) {
    throw overflow_error();
  }
  if (scale < 0) return rescaled(0).pack(arena);
  if (coefficient.fits_slong_p()) return Numeric::of(coefficient.get_si(), scale);
  return Numeric::of_words(arena, coefficient < 0, {mpz_limbs_read(number), mpz_size(number)}, scale);
}

int32_t BigDecimal::digits() const {
  if (coefficient == 0) return 0;
  const auto at_most = static_cast<int32_t>(mpz_sizeinbase(coefficient.get_mpz_t(), 10));
  return abs(coefficient) < big_power_of_ten(at_most - 1) ? at_most - 1 : at_most;
}

BigDecimal BigDecimal::rescaled(int32_t new_scale, Rounding rounding) const {
  if (new_scale >= scale) return {coefficient * big_power_of_ten(new_scale - scale), new_scale};
  return {divide_rounding(coefficient, big_power_of_ten(scale - new_scale), rounding), new_scale};
}

BigDecimal BigDecimal::divided_by(const BigDecimal& divisor, int32_t result_scale, Rounding rounding) const {
  const int32_t shift = result_scale + divisor.scale - scale;
  return {divide_rounding(coefficient * big_power_of_ten(std::max(shift, 0)),
                          divisor.coefficient * big_power_of_ten(std::max(-shift, 0)), rounding),
          result_scale};
}

BigDecimal BigDecimal::square_root(int32_t result_scale) const {
  const BigDecimal square = rescaled(2 * (result_scale + 1), Rounding::TowardZero);
  return BigDecimal{sqrt(square.coefficient), result_scale + 1}.rescaled(result_scale);
}

BigDecimal BigDecimal::trimmed() const {
  if (coefficient == 0) return {};
  mpz_class rest;
  const auto zeros =
      static_cast<int32_t>(mpz_remove(rest.get_mpz_t(), coefficient.get_mpz_t(), mpz_class(10).get_mpz_t()));
  return rescaled(std::max(scale - zeros, 0));
}

LeadingGroup leading_group(Numeric value) {
  if (value.sign() == 0) return {};
  if (value.is_small() && value.small_coefficient() != INT64_MIN) {
    const int64_t magnitude = std::abs(value.small_coefficient());
    // 1233 / 4096 is the decimal logarithm of 2.
    int32_t digits = std::bit_width(static_cast<uint64_t>(magnitude)) * 1233 >> 12;
    if (magnitude >= powers_of_ten[digits]) ++digits;
    const int32_t exponent = digits - value.scale() - 1;
    const int32_t excess = digits - 1 - (exponent & 3);
    const auto power = static_cast<int64_t>(powers_of_ten[std::abs(excess)]);
    return {exponent >> 2, static_cast<int32_t>(excess >= 0 ? magnitude / power : magnitude * power)};
  }
  const std::string digits = coefficient_digits(value);
  const int32_t exponent = static_cast<int32_t>(digits.size()) - value.scale() - 1;
  LeadingGroup group{.weight = exponent >> 2};
  for (size_t i = 0; i <= static_cast<size_t>(exponent & 3); ++i) {
    group.value = group.value * 10 + (i < digits.size() ? digits[i] - '0' : 0);
  }
  return group;
}

}  // namespace firn::numeric
