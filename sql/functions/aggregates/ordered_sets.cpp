// The aggregates that are written with WITHIN GROUP. Their names end in " within group", so that no plain call finds
// them. The direct arguments come first, and are the same in each row; the rows arrive sorted by the last argument.
#include <cmath>

#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

template <class T>
struct Ranking {
  explicit Ranking(const Group<double, T>& group) {
    group.for_each([&](double wanted, T value) {
      fraction = wanted;
      values.push_back(value);
    });
    if (!(fraction >= 0 && fraction <= 1)) {
      throw SqlError(SqlState::NumericValueOutOfRange, "percentile value {} is not between 0 and 1", fraction);
    }
  }

  double fraction = 0;
  std::vector<T> values;
};

std::optional<AnyElement> discrete_percentile(Group<double, AnyElement> group) {
  const Ranking ranking(group);
  if (ranking.values.empty()) return {};
  const auto rank = static_cast<size_t>(std::ceil(ranking.fraction * static_cast<double>(ranking.values.size())));
  return ranking.values[rank > 0 ? rank - 1 : 0];
}

std::optional<double> continuous_percentile(Group<double, double> group) {
  const Ranking ranking(group);
  if (ranking.values.empty()) return {};
  const double position = ranking.fraction * static_cast<double>(ranking.values.size() - 1);
  const auto below = static_cast<size_t>(position);
  const double share = position - static_cast<double>(below);
  if (share == 0) return ranking.values[below];
  return ranking.values[below] + share * (ranking.values[below + 1] - ranking.values[below]);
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
  registry.add<discrete_percentile>("percentile_disc within group");
  registry.add<continuous_percentile>("percentile_cont within group");
  registry.add<mode>("mode within group");
}

}  // namespace firn::sql
