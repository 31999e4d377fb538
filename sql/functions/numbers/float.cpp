// Arithmetic and the mathematical functions on floats.
#include <numbers>

#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

template <class T>
struct Floats {
  static T add(T left, T right) { return checked_float(left + right, std::isinf(left) || std::isinf(right)); }
  static T subtract(T left, T right) { return add(left, -right); }
  static T multiply(T left, T right) {
    return checked_float(left * right, std::isinf(left) || std::isinf(right), left == 0 || right == 0);
  }
  static T divide(T left, T right) {
    if (right == 0 && !std::isnan(left)) throw_division_by_zero();
    return checked_float(left / right, std::isinf(left), left == 0 || std::isinf(right));
  }
  static T negate(T value) { return -value; }
  static T identity(T value) { return value; }
  static T absolute(T value) { return std::abs(value); }
};

template <double (*function)(double)>
double plain(double x) {
  return function(x);
}

// NaN counts as positive, so that it passes the domain checks.
int sign_of(double x) { return x < 0 ? -1 : x == 0 ? 0 : 1; }
double float_sign(double x) { return std::isnan(x) ? 0 : sign_of(x); }

double float_square_root(double x) {
  check_square_root(sign_of(x));
  return std::sqrt(x);
}

template <double (*function)(double)>
double float_logarithm(double x) {
  check_logarithm(sign_of(x));
  return function(x);
}

double float_exponential(double x) { return checked_float(std::exp(x), std::isinf(x), std::isinf(x)); }

double float_power(double base, double exponent) {
  if (std::isnan(base) || std::isnan(exponent)) return std::pow(base, exponent);
  check_power(sign_of(base), sign_of(exponent), std::floor(exponent) == exponent);
  const bool infinite = std::isinf(base) || std::isinf(exponent);
  return checked_float(std::pow(base, exponent), infinite, infinite || base == 0);
}

// For functions whose result is NaN exactly outside their domain.
template <double (*function)(double)>
double partial(double x) {
  const double result = function(x);
  if (std::isnan(result) && !std::isnan(x)) throw SqlError(SqlState::NumericValueOutOfRange, "input is out of range");
  return result;
}

constexpr double radians_per_degree = std::numbers::pi / 180;
double pi() { return std::numbers::pi; }
double degrees(double x) { return Floats<double>::divide(x, radians_per_degree); }
double radians(double x) { return Floats<double>::multiply(x, radians_per_degree); }
double cotangent(double x) { return 1 / std::tan(x); }
double arc_tangent_of(double y, double x) { return std::atan2(y, x); }

// The functions in degrees work in extended precision, so that rounding to a double makes sind(30) exactly 0.5.
constexpr long double precise_degree = std::numbers::pi_v<long double> / 180;

long double precise_sine(long double angle) {
  angle = std::remainder(angle, 360.0L);
  if (std::abs(angle) > 90) angle = std::copysign(180.0L, angle) - angle;
  return std::sin(angle * precise_degree) + 0;
}
long double precise_cosine(double angle) { return precise_sine(90 - std::remainder(angle, 360.0L)); }

double sine_degrees(double x) { return static_cast<double>(precise_sine(x)); }
double cosine_degrees(double x) { return static_cast<double>(precise_cosine(x)); }
double tangent_degrees(double x) { return static_cast<double>(precise_sine(x) / precise_cosine(x)) + 0; }
double cotangent_degrees(double x) { return static_cast<double>(precise_cosine(x) / precise_sine(x)) + 0; }
double arc_sine_degrees(double x) { return static_cast<double>(asinl(x) / precise_degree); }
double arc_cosine_degrees(double x) { return static_cast<double>(acosl(x) / precise_degree); }
double arc_tangent_degrees(double x) { return static_cast<double>(atanl(x) / precise_degree); }
double arc_tangent_of_degrees(double y, double x) { return static_cast<double>(atan2l(y, x) / precise_degree); }

int32_t float_width_bucket(double value, double first, double last, int32_t count) {
  check_buckets(count, std::isnan(value) || std::isnan(first) || std::isnan(last),
                std::isfinite(first) && std::isfinite(last), first == last);
  if (first < last ? value < first : value > first) return 0;
  if (first < last ? value >= last : value <= last) return narrow<int32_t>(Int128{count} + 1);
  // Halving keeps the differences finite.
  const double position = count * ((value / 2 - first / 2) / (last / 2 - first / 2));
  return position < count ? static_cast<int32_t>(position) + 1 : count;
}

template <class T>
void add_operators(Registry& registry) {
  using F = Floats<T>;
  for (const Registry::Entry& entry : {registry.add<F::add>("+").intrinsic(Intrinsic::Add),
                                       registry.add<F::subtract>("-").intrinsic(Intrinsic::Subtract),
                                       registry.add<F::multiply>("*").intrinsic(Intrinsic::Multiply),
                                       registry.add<F::divide>("/").intrinsic(Intrinsic::Divide)}) {
    if (std::is_same_v<T, double>)
      entry.overload({TypeId::Float4, TypeId::Float8}).overload({TypeId::Float8, TypeId::Float4});
  }
  registry.add<F::negate>("-").intrinsic(Intrinsic::Negate);
  registry.add<F::identity>("+");
  registry.add<F::absolute>("@").alias("abs");
}

void add_trigonometry(Registry& registry) {
  registry.add<pi>("pi");
  registry.add<degrees>("degrees");
  registry.add<radians>("radians");
  registry.add<partial<sin>>("sin");
  registry.add<partial<cos>>("cos");
  registry.add<partial<tan>>("tan");
  registry.add<partial<cotangent>>("cot");
  registry.add<partial<asin>>("asin");
  registry.add<partial<acos>>("acos");
  registry.add<plain<atan>>("atan");
  registry.add<arc_tangent_of>("atan2");
  registry.add<partial<sine_degrees>>("sind");
  registry.add<partial<cosine_degrees>>("cosd");
  registry.add<partial<tangent_degrees>>("tand");
  registry.add<partial<cotangent_degrees>>("cotd");
  registry.add<partial<arc_sine_degrees>>("asind");
  registry.add<partial<arc_cosine_degrees>>("acosd");
  registry.add<arc_tangent_degrees>("atand");
  registry.add<arc_tangent_of_degrees>("atan2d");
  registry.add<plain<sinh>>("sinh");
  registry.add<plain<cosh>>("cosh");
  registry.add<plain<tanh>>("tanh");
  registry.add<plain<asinh>>("asinh");
  registry.add<partial<acosh>>("acosh");
  registry.add<partial<atanh>>("atanh");
}

}  // namespace

void add_float_functions(Registry& registry) {
  add_operators<float>(registry);
  add_operators<double>(registry);
  add_trigonometry(registry);
  registry.add<plain<rint>>("round");
  registry.add<plain<trunc>>("trunc");
  registry.add<plain<floor>>("floor");
  registry.add<plain<ceil>>("ceil").alias("ceiling");
  registry.add<float_sign>("sign");
  registry.add<float_square_root>("sqrt").alias("|/");
  registry.add<plain<cbrt>>("cbrt").alias("||/");
  registry.add<float_exponential>("exp");
  registry.add<float_logarithm<log>>("ln");
  registry.add<float_logarithm<log10>>("log").alias("log10");
  registry.add<float_power>("power").alias("pow").alias("^");
  registry.add<float_width_bucket>("width_bucket");
}

}  // namespace firn::sql
