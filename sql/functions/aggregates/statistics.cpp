// Variance, standard deviation and linear regression: exact for integers and numerics, and for floats by the updating
// formula of Youngs and Cramer, which avoids cancellation.
#include "common/types/numeric/big_decimal.hpp"
#include "sql/functions/aggregates/partial.hpp"
#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

// How many degrees of freedom are lost.
enum Basis : int64_t { Population = 0, Sample = 1 };
enum class Measure : uint8_t { Variance, Deviation };

Numeric exactly(int64_t value) { return Numeric::of(value); }
Numeric exactly(Numeric value) { return value; }

template <class T>
struct Link {
  T item;
  const Link* next;
};

template <class T>
void prepend(Arena& arena, const Link<T>*& list, const T& item) {
  list = new (arena.allocate(sizeof(Link<T>))) Link<T>{item, list};
}

// Sums up small numbers of one scale, and lists the others.
template <class T>
struct ExactMoments {
  using Wide [[gnu::aligned(8)]] = Int128;

  void add(Arena& arena, T value) {
    const Numeric number = exactly(value);
    if (!number.is_small() || (count > 0 && number.scale() != scale) || squares >> 126 != 0)
      return prepend(arena, others, number);
    ++count;
    scale = number.scale();
    sum += number.small_coefficient();
    squares += Int128{number.small_coefficient()} * number.small_coefficient();
  }
  void merge(Arena& arena, const ExactMoments& other) { prepend(arena, merged, other); }

  int64_t count = 0;
  int32_t scale = 0;
  Wide sum = 0;
  Wide squares = 0;
  const Link<Numeric>* others = nullptr;
  const Link<ExactMoments>* merged = nullptr;
};

// The sums may have more digits than a numeric can.
struct ExactSums {
  using BigDecimal = numeric::BigDecimal;

  template <class T>
  void add(const ExactMoments<T>& moments) {
    Arena arena;
    add(moments.count, BigDecimal::unpack(Numeric::of_wide(arena, moments.sum, moments.scale)),
        BigDecimal::unpack(Numeric::of_wide(arena, moments.squares, 0)).coefficient);
    for (const auto* link = moments.others; link != nullptr; link = link->next) add(link->item);
    for (const auto* link = moments.merged; link != nullptr; link = link->next) add(link->item);
  }

  void add(Numeric number) {
    is_finite &= number.is_finite();
    const BigDecimal value = is_finite ? BigDecimal::unpack(number) : BigDecimal();
    add(1, value, value.coefficient * value.coefficient);
  }

  // The squares have twice the scale of the sum.
  void add(int64_t more, const BigDecimal& more_sum, const mpz_class& more_squares) {
    count += more;
    if (more_sum.scale > sum.scale) {
      sum = sum.rescaled(more_sum.scale);
      squares = squares.rescaled(2 * more_sum.scale);
    }
    sum.coefficient += more_sum.rescaled(sum.scale).coefficient;
    squares.coefficient += BigDecimal{more_squares, 2 * more_sum.scale}.rescaled(squares.scale).coefficient;
  }

  std::optional<Numeric> spread(Arena& arena, Basis basis, Measure measure) const {
    if (count <= basis) return {};
    if (!is_finite) return Numeric::nan();
    const BigDecimal scatter{squares.coefficient * count - sum.coefficient * sum.coefficient, squares.scale};
    if (scatter.coefficient <= 0) return Numeric::of(0);
    const BigDecimal divisor{mpz_class(count) * (count - basis)};
    // Dividing the numerics shows which scale PostgreSQL gives the quotient.
    const Numeric packed = scatter.rescaled(std::min(scatter.scale, Numeric::max_scale)).pack(arena);
    const int32_t scale = numeric::divide(arena, packed, divisor.pack(arena)).scale();
    const BigDecimal variance = scatter.divided_by(divisor, scale, numeric::Rounding::HalfAwayFromZero);
    return (measure == Measure::Variance ? variance : variance.square_root(scale)).pack(arena);
  }

  int64_t count = 0;
  bool is_finite = true;
  BigDecimal sum;
  BigDecimal squares;
};

// One variable: its sum, and the sum of its squared distances from the mean.
struct Moments {
  void add(Arena&, double value) { take(value); }

  // Returns the value's distance from the new mean, times the count.
  double take(double value) {
    const bool was_finite = std::isfinite(sum) && std::isfinite(value);
    sum += value;
    const double distance = value * ++count - sum;
    if (count > 1) scatter += distance * distance / (count * (count - 1));
    if (was_finite && (std::isinf(sum) || std::isinf(scatter))) throw_float_overflow();
    if (!was_finite) scatter = NAN;
    return distance;
  }

  void merge(Arena&, const Moments& other) {
    if (count == 0 || other.count == 0) {
      if (count == 0) *this = other;
      return;
    }
    const bool were_finite = std::isfinite(scatter) && std::isfinite(other.scatter);
    scatter += other.scatter + weight_with(other) * distance_to(other) * distance_to(other);
    sum += other.sum;
    count += other.count;
    if (were_finite && (std::isinf(sum) || std::isinf(scatter))) throw_float_overflow();
  }
  // Of the two means.
  double distance_to(const Moments& other) const { return sum / count - other.sum / other.count; }
  double weight_with(const Moments& other) const { return count * other.count / (count + other.count); }

  double count = 0;
  double sum = 0;
  double scatter = 0;
};

template <class T, Basis basis, Measure measure>
std::optional<Numeric> exact_spread(Running<ExactMoments<T>> all) {
  ExactSums sums;
  sums.add(all.state);
  return sums.spread(all.arena, basis, measure);
}

template <Basis basis, Measure measure>
std::optional<Numeric> finish_spread(Arena& arena, Numeric count, Numeric sum, Numeric squares) {
  ExactSums sums{count.small_coefficient(), sum.is_finite() && squares.is_finite()};
  if (sums.is_finite) {
    sums.sum = numeric::BigDecimal::unpack(sum);
    sums.squares = numeric::BigDecimal::unpack(squares).rescaled(2 * sums.sum.scale);
  }
  return sums.spread(arena, basis, measure);
}

template <Basis basis, Measure measure>
const Function* finisher_of(const Function& aggregate) {
  static const Function finisher = adapter::describe<finish_spread<basis, measure>>(finish_spread<basis, measure>);
  static const Function of_integers =
      adapter::describe<exact_spread<int64_t, basis, measure>>(exact_spread<int64_t, basis, measure>);
  static const Function of_numerics =
      adapter::describe<exact_spread<Numeric, basis, measure>>(exact_spread<Numeric, basis, measure>);
  const bool matches = aggregate.aggregate == of_integers.aggregate || aggregate.aggregate == of_numerics.aggregate;
  return matches ? &finisher : nullptr;
}

template <Basis basis, Measure measure>
std::optional<double> float_spread(Running<Moments> all) {
  const Moments& moments = all.state;
  if (moments.count <= static_cast<double>(basis)) return {};
  const double variance = moments.scatter / (moments.count - static_cast<double>(basis));
  return measure == Measure::Variance ? variance : std::sqrt(variance);
}

struct Regression {
  using Result = std::optional<double>;

  void add(Arena&, double dependent, double independent) {
    const double product = y.take(dependent) * x.take(independent);
    if (x.count > 1) xy += product / (x.count * (x.count - 1));
    if (std::isnan(x.scatter) || std::isnan(y.scatter)) xy = NAN;
  }

  void merge(Arena& arena, const Regression& other) {
    xy += other.xy;
    if (x.count > 0 && other.x.count > 0)
      xy += x.weight_with(other.x) * x.distance_to(other.x) * y.distance_to(other.y);
    x.merge(arena, other.x);
    y.merge(arena, other.y);
  }

  Result x_scatter() const { return x.scatter; }
  Result y_scatter() const { return y.scatter; }
  Result joint_scatter() const { return xy; }
  Result x_mean() const { return x.sum / x.count; }
  Result y_mean() const { return y.sum / y.count; }
  Result population_covariance() const { return xy / x.count; }
  Result sample_covariance() const { return x.count < 2 ? Result() : xy / (x.count - 1); }
  Result correlation() const {
    return x.scatter == 0 || y.scatter == 0 ? Result() : xy / std::sqrt(x.scatter * y.scatter);
  }
  Result slope() const { return x.scatter == 0 ? Result() : xy / x.scatter; }
  Result intercept() const { return x.scatter == 0 ? Result() : (y.sum - x.sum * xy / x.scatter) / x.count; }
  Result determination() const {
    return x.scatter == 0 ? Result() : y.scatter == 0 ? 1 : xy * xy / (x.scatter * y.scatter);
  }

  Moments x;
  Moments y;
  double xy = 0;
};

template <Regression::Result (Regression::*statistic)() const>
std::optional<double> regress(Running<Regression> all) {
  return all.state.x.count == 0 ? std::nullopt : (all.state.*statistic)();
}

struct PairCount {
  void add(Arena&, double, double) { ++count; }
  void merge(Arena&, const PairCount& other) { count += other.count; }

  int64_t count = 0;
};

int64_t count_pairs(Running<PairCount> all) { return all.state.count; }

template <Basis basis, Measure measure>
void add_spread(Registry& registry, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    registry.add<exact_spread<int64_t, basis, measure>>(name).overload({TypeId::Int2}).overload({TypeId::Int4});
    registry.add<exact_spread<Numeric, basis, measure>>(name);
    registry.add<float_spread<basis, measure>>(name).overload({TypeId::Float4});
  }
}

}  // namespace

const Function* spread_from_sums(const Function& aggregate) {
  for (const auto find : {finisher_of<Population, Measure::Variance>, finisher_of<Population, Measure::Deviation>,
                          finisher_of<Sample, Measure::Variance>, finisher_of<Sample, Measure::Deviation>}) {
    if (const Function* finisher = find(aggregate)) return finisher;
  }
  return nullptr;
}

void add_statistical_aggregates(Registry& registry) {
  add_spread<Population, Measure::Variance>(registry, {"var_pop"});
  add_spread<Population, Measure::Deviation>(registry, {"stddev_pop"});
  add_spread<Sample, Measure::Variance>(registry, {"var_samp", "variance"});
  add_spread<Sample, Measure::Deviation>(registry, {"stddev_samp", "stddev"});
  registry.add<count_pairs>("regr_count");
  registry.add<regress<&Regression::x_scatter>>("regr_sxx");
  registry.add<regress<&Regression::y_scatter>>("regr_syy");
  registry.add<regress<&Regression::joint_scatter>>("regr_sxy");
  registry.add<regress<&Regression::x_mean>>("regr_avgx");
  registry.add<regress<&Regression::y_mean>>("regr_avgy");
  registry.add<regress<&Regression::population_covariance>>("covar_pop");
  registry.add<regress<&Regression::sample_covariance>>("covar_samp");
  registry.add<regress<&Regression::correlation>>("corr");
  registry.add<regress<&Regression::slope>>("regr_slope");
  registry.add<regress<&Regression::intercept>>("regr_intercept");
  registry.add<regress<&Regression::determination>>("regr_r2");
}

}  // namespace firn::sql
