// UPDATE ... SET array[lower:upper] = elements.
#include <algorithm>

#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using SliceBounds = Variadic<std::optional<int32_t>>;

SqlError bad_slice(std::string_view problem) { return {SqlState::ArraySubscriptError, "{}", problem}; }

Dimension from_to(int64_t lower, int64_t upper) {
  if (upper < lower) throw bad_slice("upper bound cannot be less than lower bound");
  return {static_cast<int32_t>(std::min<int64_t>(upper - lower + 1, INT32_MAX)), static_cast<int32_t>(lower)};
}

// An omitted bound, which is NULL here, is that of the array.
std::vector<Dimension> box_within(std::span<const Dimension> shape, SliceBounds bounds) {
  const size_t given = bounds.size() / 2;
  if (given == 0 || (!shape.empty() && given > shape.size())) throw bad_slice("wrong number of array subscripts");
  std::vector<Dimension> box(shape.begin(), shape.end());
  box.resize(std::max(given, shape.size()));
  for (size_t i = 0; i < given; ++i) {
    if (shape.empty() && (!bounds[2 * i] || !bounds[2 * i + 1]))
      throw bad_slice("array slice subscript must provide both boundaries");
    box[i] = from_to(bounds[2 * i].value_or(box[i].lower), bounds[2 * i + 1].value_or(box[i].upper()));
  }
  return box;
}

// Where the element that is `index` of `box` in row-major order lies in `shape`.
size_t place_in(std::span<const Dimension> shape, std::span<const Dimension> box, size_t index) {
  size_t place = 0;
  size_t stride = 1;
  for (size_t i = box.size(); i-- > 0;) {
    place += stride * (index % box[i].length + static_cast<size_t>(int64_t{box[i].lower} - shape[i].lower));
    index /= box[i].length;
    stride *= shape[i].length;
  }
  return place;
}

// Only an array of one dimension grows.
std::optional<Array> assign_slice(Arena& arena, std::optional<Array> array, std::optional<Array> source,
                                  SliceBounds bounds) {
  if (!source) return array;
  const std::vector<Dimension> old = array ? array->dimensions() : std::vector<Dimension>();
  const std::vector<Dimension> box = box_within(old, bounds);
  const uint32_t count = Array::checked_size(box);
  if (source->size() < count) throw bad_slice("source array too small");
  std::vector<Dimension> shape = box;
  for (size_t i = 0; i < old.size(); ++i) {
    shape[i] = from_to(std::min(old[i].lower, box[i].lower), std::max(old[i].upper(), box[i].upper()));
  }
  if (old.size() > 1 && shape != old) throw bad_slice("array subscript out of range");
  std::vector<Value> elements(Array::checked_size(shape), Value::null());
  for (uint32_t i = 0; array && i < array->size(); ++i) elements[place_in(shape, old, i)] = (*array)[i];
  for (uint32_t i = 0; i < count; ++i) elements[place_in(shape, box, i)] = (*source)[i];
  return Array::make(arena, source->element_type(), shape, elements);
}

}  // namespace

void add_slice_assignment(Registry& registry) { registry.add<assign_slice>("array_assign_slice"); }

}  // namespace firn::sql
