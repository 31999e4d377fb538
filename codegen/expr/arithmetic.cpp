#include "codegen/expr/arithmetic.hpp"

#include <algorithm>

namespace firn::codegen {
namespace {

using ir::Opcode;
using sql::Intrinsic;

constexpr int64_t power_of_ten(int32_t exponent) { return exponent == 0 ? 1 : 10 * power_of_ten(exponent - 1); }

// Products of a larger scale are left to the function's body, which knows the limit.
constexpr int32_t most_inline_scale = 1000;

std::optional<int32_t> bounded(int32_t digits) {
  return digits <= max_decimal_digits ? std::optional(digits) : std::nullopt;
}

Word outside(Word value, int64_t minimum, int64_t maximum) { return below(maximum - minimum, value - minimum); }

Word outside_type(Word value, TypeId type) {
  if (type == TypeId::Int2) return outside(value, INT16_MIN, INT16_MAX);
  return type == TypeId::Int4 ? outside(value, INT32_MIN, INT32_MAX) : 0;
}

struct Operation {
  Opcode integer;
  Opcode overflows;
  Opcode floating;
};

Operation operation_of(Intrinsic intrinsic) {
  if (intrinsic == Intrinsic::Add) return {Opcode::Add, Opcode::AddOverflows, Opcode::FloatAdd};
  if (intrinsic == Intrinsic::Subtract) return {Opcode::Subtract, Opcode::SubtractOverflows, Opcode::FloatSubtract};
  return {Opcode::Multiply, Opcode::MultiplyOverflows, Opcode::FloatMultiply};
}

Attempt integer_arithmetic(Intrinsic intrinsic, Word left, Word right, TypeId type) {
  if (intrinsic == Intrinsic::Divide || intrinsic == Intrinsic::Modulo) {
    const Word special = below(right + 1, 2);
    const Opcode opcode = intrinsic == Intrinsic::Divide ? Opcode::Divide : Opcode::Remainder;
    return {SqlValue::integer(type, apply(opcode, left, select(special, 1, right))), special};
  }
  const Operation operation = operation_of(intrinsic);
  const Word value = apply(operation.integer, left, right);
  return {SqlValue::integer(type, value),
          type == TypeId::Int8 ? apply(operation.overflows, left, right) : outside_type(value, type)};
}

// The body decides whether an infinity or a zero is an error.
std::optional<Attempt> float_arithmetic(Intrinsic intrinsic, Word left, Word right) {
  constexpr int64_t infinity = 0x7ff0'0000'0000'0000;
  if (intrinsic == Intrinsic::Modulo) return std::nullopt;
  const Word value =
      apply(intrinsic == Intrinsic::Divide ? Opcode::FloatDivide : operation_of(intrinsic).floating, left, right);
  const bool may_underflow = intrinsic == Intrinsic::Multiply || intrinsic == Intrinsic::Divide;
  return Attempt{{{TypeId::Float8}, value}, outside(value & INT64_MAX, may_underflow ? 1 : 0, infinity - 1)};
}

SqlValue numeric(Word coefficient, int32_t scale, std::optional<int32_t> digits) {
  return {{TypeId::Numeric}, small_numeric::header(scale), coefficient, 0, scale, digits};
}

Word lacks_scale(const SqlValue& value, int32_t scale) { return value.low != small_numeric::header(scale); }

// With bounded digits only a NaN makes an attempt fail, and the result is then NaN too.
Attempt or_nan(SqlValue value, Word failed) {
  value.low = select(failed, small_numeric::nan.low, small_numeric::header(*value.scale));
  value.high = select(failed, small_numeric::nan.high, value.high);
  return {value, 0};
}

// From its known scale to a larger one.
Attempt rescale(const SqlValue& value, int32_t from, int32_t to) {
  if (to - from > max_decimal_digits) return {numeric(0, to, std::nullopt), 1};
  const int64_t factor = power_of_ten(to - from);
  const auto digits = value.digits ? bounded(*value.digits + to - from) : std::nullopt;
  const Word overflows = digits ? 0 : apply(Opcode::MultiplyOverflows, value.high, factor);
  return {numeric(value.high * factor, to, digits), lacks_scale(value, from) | overflows};
}

Attempt add_numerics(Intrinsic intrinsic, const SqlValue& left_value, const SqlValue& right_value) {
  const Operation operation = operation_of(intrinsic);
  const auto [left, right, failed] = align_numerics(left_value, right_value);
  SqlValue result = left;
  result.type = {TypeId::Numeric};
  result.high = apply(operation.integer, left.high, right.high);
  result.digits = left.digits && right.digits ? bounded(std::max(*left.digits, *right.digits) + 1) : std::nullopt;
  if (result.digits) return or_nan(result, failed);
  return {result, failed | apply(operation.overflows, left.high, right.high)};
}

Attempt multiply_numerics(const SqlValue& left, const SqlValue& right) {
  const Word product = left.high * right.high;
  const auto digits = left.digits && right.digits ? bounded(*left.digits + *right.digits) : std::nullopt;
  const Word overflows = digits ? 0 : apply(Opcode::MultiplyOverflows, left.high, right.high);
  if (left.scale && right.scale && *left.scale + *right.scale <= most_inline_scale) {
    const SqlValue result = numeric(product, *left.scale + *right.scale, digits);
    const Word failed = lacks_scale(left, *left.scale) | lacks_scale(right, *right.scale) | overflows;
    return digits ? or_nan(result, failed) : Attempt{result, failed};
  }
  const Word header = left.low + right.low - small_numeric::header(0);
  const Word both_small = is_small_numeric(left) & is_small_numeric(right);
  return {{{TypeId::Numeric}, header, product},
          (!both_small) | overflows | below(small_numeric::header(most_inline_scale), header)};
}

std::optional<Attempt> convert(Builder& b, const SqlValue& value, TypeId to) {
  const TypeId from = value.type.id;
  if (from == TypeId::Float4 && to == TypeId::Float8) return Attempt{{{to}, value.low}, 0};
  if (!is_integer(from)) return std::nullopt;
  if (is_integer(to)) {
    const bool widens = width_bytes(physical_of({to})) >= width_bytes(physical_of({from}));
    return Attempt{SqlValue::integer(to, value.low), widens ? 0 : outside_type(value.low, to)};
  }
  if (to == TypeId::Float8) return Attempt{{{to}, b.int_to_float(value.low)}, 0};
  if (to != TypeId::Numeric) return std::nullopt;
  return Attempt{numeric(value.low, 0, bounded(from == TypeId::Int2 ? 5 : from == TypeId::Int4 ? 10 : 19)), 0};
}

std::optional<Attempt> binary(Intrinsic intrinsic, const SqlValue& left, const SqlValue& right, TypeId result) {
  if (is_integer(result)) return integer_arithmetic(intrinsic, left.low, right.low, result);
  if (result == TypeId::Float8) return float_arithmetic(intrinsic, left.low, right.low);
  if (result != TypeId::Numeric || intrinsic == Intrinsic::Divide || intrinsic == Intrinsic::Modulo)
    return std::nullopt;
  return intrinsic == Intrinsic::Multiply ? multiply_numerics(left, right) : add_numerics(intrinsic, left, right);
}

std::optional<Attempt> negate(const SqlValue& value, TypeId result) {
  if (is_integer(result)) return integer_arithmetic(Intrinsic::Subtract, 0, value.low, result);
  if (result != TypeId::Numeric) return std::nullopt;
  SqlValue negated = value;
  negated.type = {result};
  negated.high = 0 - value.high;
  if (value.digits) return or_nan(negated, lacks_scale(value, *value.scale));
  return Attempt{negated, (!is_small_numeric(value)) | (value.high == INT64_MIN)};
}

}  // namespace

bool is_integer(TypeId type) { return type == TypeId::Int2 || type == TypeId::Int4 || type == TypeId::Int8; }

Word is_small_numeric(const SqlValue& value) {
  return (value.low & small_numeric::form_bits) == small_numeric::header(0);
}

AlignedNumerics align_numerics(const SqlValue& left, const SqlValue& right) {
  if (left.scale && right.scale) {
    const int32_t scale = std::max(*left.scale, *right.scale);
    const Attempt first = rescale(left, *left.scale, scale);
    const Attempt second = rescale(right, *right.scale, scale);
    return {first.value, second.value, first.failed | second.failed};
  }
  return {{left.type, left.low, left.high},
          {right.type, right.low, right.high},
          (left.low != right.low) | (!is_small_numeric(left))};
}

bool compare_as_coefficients(const SqlValue& left, const SqlValue& right, const AlignedNumerics& aligned) {
  const auto keeps_order = [](const SqlValue& before, const SqlValue& after) {
    return after.digits && (before.scale == after.scale || before.low.constant());
  };
  return keeps_order(left, aligned.left) && keeps_order(right, aligned.right);
}

Attempt attempt_decimal(const SqlValue& value, Type type) {
  const int32_t from = value.scale.value_or(type.scale());
  Attempt attempt{numeric(0, 0, std::nullopt), 1};
  if (from <= type.scale()) {
    attempt = rescale(value, from, type.scale());
  } else if (from - type.scale() <= max_decimal_digits) {
    const int64_t divisor = power_of_ten(from - type.scale());
    const Word half = select(value.high < 0, -divisor / 2, divisor / 2);
    attempt.value.high = apply(Opcode::Divide, value.high + half, divisor);
    attempt.failed = lacks_scale(value, from) | apply(Opcode::AddOverflows, value.high, half);
  }
  const int64_t largest = power_of_ten(type.precision()) - 1;
  const bool fits = attempt.value.digits && *attempt.value.digits <= type.precision();
  if (fits) attempt = or_nan(attempt.value, attempt.failed);
  return {SqlValue::of_type(type, 0, attempt.value.high, value.is_null),
          fits ? 0 : attempt.failed | outside(attempt.value.high, -largest, largest)};
}

std::optional<Attempt> attempt_arithmetic(Builder& b, Intrinsic intrinsic, std::span<const SqlValue> arguments,
                                          TypeId result) {
  switch (intrinsic) {
    case Intrinsic::Add:
    case Intrinsic::Subtract:
    case Intrinsic::Multiply:
    case Intrinsic::Divide:
    case Intrinsic::Modulo:
      return binary(intrinsic, arguments[0], arguments[1], result);
    case Intrinsic::Negate:
      return negate(arguments[0], result);
    case Intrinsic::Convert:
      return convert(b, arguments[0], result);
    default:
      return std::nullopt;
  }
}

}  // namespace firn::codegen
