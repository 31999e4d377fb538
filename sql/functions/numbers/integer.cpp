// Integer arithmetic. T is the result's type; narrower operands are read as T, since all Datums are sign-extended.
#include <numeric>

#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

template <class T>
struct Integers {
  static T add(T left, T right) { return narrow<T>(Int128{left} + right); }
  static T subtract(T left, T right) { return narrow<T>(Int128{left} - right); }
  static T multiply(T left, T right) { return narrow<T>(Int128{left} * right); }
  static T negate(T value) { return narrow<T>(-Int128{value}); }
  static T identity(T value) { return value; }
  static T absolute(T value) { return value < 0 ? negate(value) : value; }

  static T divide(T left, T right) {
    if (right == 0) throw_division_by_zero();
    return right == -1 ? negate(left) : left / right;
  }
  static T modulo(T left, T right) {
    if (right == 0) throw_division_by_zero();
    return right == -1 ? 0 : left % right;
  }

  static T bit_and(T left, T right) { return left & right; }
  static T bit_or(T left, T right) { return left | right; }
  static T bit_xor(T left, T right) { return left ^ right; }
  static T bit_not(T value) { return ~value; }
  // As in PostgreSQL on x86, the count wraps at the width of the promoted operand.
  static constexpr int shift_mask = 8 * sizeof(+T()) - 1;
  static T shift_left(T value, int32_t count) { return value << (count & shift_mask); }
  static T shift_right(T value, int32_t count) { return value >> (count & shift_mask); }

  static uint64_t magnitude(T value) { return value < 0 ? -static_cast<uint64_t>(value) : value; }
  static T gcd(T left, T right) { return narrow<T>(std::gcd(magnitude(left), magnitude(right))); }
  static T lcm(T left, T right) {
    if (left == 0 || right == 0) return 0;
    return narrow<T>(Int128{magnitude(left) / std::gcd(magnitude(left), magnitude(right))} * magnitude(right));
  }

  static std::string to_hex(T value) { return fmt::format("{:x}", static_cast<std::make_unsigned_t<T>>(value)); }

  static void series_by(Rows<T> rows, T start, T stop, T step) {
    if (step == 0) throw SqlError(SqlState::InvalidParameterValue, "step size cannot equal zero");
    for (Int128 value = start; step > 0 ? value <= stop : value >= stop; value += step)
      rows.emit(static_cast<T>(value));
  }
  static void series(Rows<T> rows, T start, T stop) { series_by(rows, start, stop, 1); }
};

template <class T>
void add_operators(Registry& registry, std::initializer_list<TypeId> narrower_types) {
  using I = Integers<T>;
  for (const Registry::Entry& entry : {registry.add<I::add>("+").intrinsic(Intrinsic::Add),
                                       registry.add<I::subtract>("-").intrinsic(Intrinsic::Subtract),
                                       registry.add<I::multiply>("*").intrinsic(Intrinsic::Multiply),
                                       registry.add<I::divide>("/").intrinsic(Intrinsic::Divide)}) {
    for (const TypeId narrower : narrower_types)
      entry.overload({narrower, SqlType<T>::id}).overload({SqlType<T>::id, narrower});
  }
  registry.add<I::modulo>("%").intrinsic(Intrinsic::Modulo).alias("mod");
  registry.add<I::negate>("-").intrinsic(Intrinsic::Negate);
  registry.add<I::identity>("+");
  registry.add<I::absolute>("@").alias("abs");
  registry.add<I::bit_and>("&");
  registry.add<I::bit_or>("|");
  registry.add<I::bit_xor>("#");
  registry.add<I::bit_not>("~");
  registry.add<I::shift_left>("<<");
  registry.add<I::shift_right>(">>");
}

template <class T>
void add_functions(Registry& registry) {
  using I = Integers<T>;
  registry.add<I::gcd>("gcd");
  registry.add<I::lcm>("lcm");
  registry.add<I::to_hex>("to_hex");
  registry.add<I::series>("generate_series").intrinsic(Intrinsic::Series);
  registry.add<I::series_by>("generate_series").intrinsic(Intrinsic::Series);
}

}  // namespace

void add_integer_functions(Registry& registry) {
  add_operators<int16_t>(registry, {});
  add_operators<int32_t>(registry, {TypeId::Int2});
  add_operators<int64_t>(registry, {TypeId::Int2, TypeId::Int4});
  add_functions<int32_t>(registry);
  add_functions<int64_t>(registry);
}

}  // namespace firn::sql
