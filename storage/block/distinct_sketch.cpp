#include "storage/block/distinct_sketch.hpp"

#include <algorithm>
#include <cmath>

#include "storage/block/stored_value.hpp"

namespace firn::storage {

void DistinctSketch::add(const ColumnData& column, RowRange rows) {
  const Physical physical = physical_of(column.type);
  const int32_t scale = column.type.scale();
  for (uint32_t row = rows.begin; row < rows.end; ++row) {
    if (!column.is_null(row)) add_hash(hash_stored(physical, load_datum(physical, scale, column.at(row))));
  }
}

void DistinctSketch::merge(const DistinctSketch& other) {
  for (uint32_t i = 0; i < register_count; ++i) registers_[i] = std::max(registers_[i], other.registers_[i]);
}

double DistinctSketch::estimate() const {
  constexpr double count = register_count;
  constexpr double bias_correction = 0.7213 / (1 + 1.079 / count);
  double sum = 0;
  for (uint8_t rank : registers_) sum += std::ldexp(1.0, -rank);
  const double harmonic = bias_correction * count * count / sum;
  // While many registers are untouched, their number is the better witness.
  const auto untouched = static_cast<double>(std::ranges::count(registers_, 0));
  return harmonic <= 2.5 * count && untouched > 0 ? count * std::log(count / untouched) : harmonic;
}

}  // namespace firn::storage
