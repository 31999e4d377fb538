// The aggregates that are written with WITHIN GROUP. Their names end in " within group", so that no plain call finds
// them. The direct arguments come first, and are the same in each row; the rows arrive sorted by the last argument.
#include <cmath>

#include "common/types/type_info.hpp"
#include "sql/functions/datetime/arithmetic.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

double checked_fraction(double fraction) {
  if (fraction >= 0 && fraction <= 1) return fraction;
  throw SqlError(SqlState::NumericValueOutOfRange, "percentile value {} is not between 0 and 1", fraction);
}

AnyElement pick(std::span<const AnyElement> values, double fraction) {
  const auto rank = static_cast<size_t>(std::ceil(fraction * static_cast<double>(values.size())));
  return values[rank > 0 ? rank - 1 : 0];
}

double between(double low, double high, double share) { return low + share * (high - low); }
Interval between(Interval low, Interval high, double share) {
  return add_intervals(low, multiply_interval(subtract_intervals(high, low), share));
}

template <class T>
T interpolate(std::span<const T> values, double fraction) {
  const double position = fraction * static_cast<double>(values.size() - 1);
  const auto below = static_cast<size_t>(position);
  const double share = position - static_cast<double>(below);
  return share == 0 ? values[below] : between(values[below], values[below + 1], share);
}

template <class T, auto at_fraction>
std::optional<T> percentile(Group<double, T> group) {
  double fraction = 0;
  std::vector<T> values;
  group.for_each([&](double wanted, T value) {
    fraction = wanted;
    values.push_back(value);
  });
  if (values.empty()) return {};
  return at_fraction(values, checked_fraction(fraction));
}

Datum datum_of(const AnyElement& value) { return value.datum; }
Datum datum_of(double value) { return Datum::of_double(value); }
Datum datum_of(Interval value) { return value.datum(); }

// The result has the shape of the array of fractions.
template <class T, auto at_fraction>
std::optional<Array> percentiles(Group<Array, T> group) {
  std::optional<Array> fractions;
  std::vector<T> values;
  group.for_each([&](const Array& wanted, T value) {
    fractions = wanted;
    values.push_back(value);
  });
  if (!fractions) return {};
  std::vector<Value> results = fractions->elements();
  for (Value& result : results) {
    if (!result.is_null) result.datum = datum_of(at_fraction(values, checked_fraction(result.datum.as_double())));
  }
  return Array(reshape_like(fractions->datum(), group.types[1], results, group.arena));
}

// Of equally frequent values, the first.
std::optional<AnyElement> mode(Group<AnyElement> group) {
  std::optional<AnyElement> best;
  AnyElement current;
  size_t best_count = 0;
  size_t count = 0;
  group.for_each([&](const AnyElement& value) {
    if (count == 0 || compare(value.type, current.datum, value.datum) != 0) {
      current = value;
      count = 0;
    }
    if (++count > best_count) {
      best = current;
      best_count = count;
    }
  });
  return best;
}

}  // namespace

void add_ordered_set_aggregates(Registry& registry) {
  const TypeId doubles = type_info(TypeId::Float8).array;
  const TypeId intervals = type_info(TypeId::Interval).array;
  registry.add<percentile<AnyElement, pick>>("percentile_disc within group");
  registry.add<percentiles<AnyElement, pick>>("percentile_disc within group").taking({doubles, TypeId::AnyElement});
  registry.add<percentile<double, interpolate<double>>>("percentile_cont within group");
  registry.add<percentile<Interval, interpolate<Interval>>>("percentile_cont within group");
  registry.add<percentiles<double, interpolate<double>>>("percentile_cont within group")
      .taking({doubles, TypeId::Float8})
      .returning(doubles);
  registry.add<percentiles<Interval, interpolate<Interval>>>("percentile_cont within group")
      .taking({doubles, TypeId::Interval})
      .returning(intervals);
  registry.add<mode>("mode within group");
}

}  // namespace firn::sql
