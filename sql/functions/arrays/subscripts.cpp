// What a[i], a[i:j] and a[i] := x are bound to, and the functions that ask for an array's bounds.
#include <functional>

#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

// The row-major index, unless a subscript is out of bounds.
std::optional<uint32_t> locate(const Array& array, Variadic<int32_t> subscripts) {
  if (subscripts.size() != array.rank()) return {};
  uint32_t index = 0;
  for (uint32_t i = 0; i < array.rank(); ++i) {
    const Dimension dimension = array.dimension(i);
    if (subscripts[i] < dimension.lower || subscripts[i] > dimension.upper()) return {};
    index = index * dimension.length + (subscripts[i] - dimension.lower);
  }
  return index;
}

Value subscript(Array array, Variadic<int32_t> subscripts) {
  const std::optional<uint32_t> index = locate(array, subscripts);
  return index ? array[*index] : Value::null();
}

// Appends the elements within `box`, whose bounds are subscripts of the array.
void collect(const Array& array, std::span<const Dimension> box, uint32_t depth, uint32_t index,
             std::vector<Value>& out) {
  if (depth == box.size()) return out.push_back(array[index]);
  const Dimension whole = array.dimension(depth);
  const uint32_t first = index * whole.length + (box[depth].lower - whole.lower);
  for (int32_t i = 0; i < box[depth].length; ++i) collect(array, box, depth + 1, first + i, out);
}

// The bounds are pairs of lower and upper; NULL stands for the array's own.
Array slice(Arena& arena, Array array, Variadic<std::optional<int32_t>> bounds) {
  if (bounds.size() / 2 > array.rank() || array.size() == 0) return Array::make(arena, array.element_type(), {});
  std::vector<Dimension> box = array.dimensions();
  for (size_t i = 0; i < bounds.size() / 2; ++i) {
    const int32_t lower = std::max(bounds[2 * i].value_or(INT32_MIN), box[i].lower);
    const int32_t upper = std::min(bounds[2 * i + 1].value_or(INT32_MAX), box[i].upper());
    if (lower > upper) return Array::make(arena, array.element_type(), {});
    box[i] = {upper - lower + 1, lower};
  }
  std::vector<Value> elements;
  collect(array, box, 0, 0, elements);
  for (Dimension& dimension : box) dimension.lower = 1;
  return Array::make(arena, array.element_type(), box, elements);
}

// A one-dimensional array grows to reach the subscript, with NULLs in the gap.
Array extend(Arena& arena, const Array& array, int32_t position, Value element) {
  const Dimension old = array.dimension(0);
  const int32_t lower = std::min(old.lower, position);
  const int64_t length = int64_t{std::max(old.upper(), position)} - lower + 1;
  const Dimension grown{static_cast<int32_t>(std::min<int64_t>(length, INT32_MAX)), lower};
  std::vector<Value> elements(Array::checked_size({&grown, 1}), Value::null());
  for (uint32_t i = 0; i < array.size(); ++i) elements[old.lower - lower + i] = array[i];
  elements[position - lower] = element;
  return Array::make(arena, array.element_type(), {&grown, 1}, elements);
}

Array assign(Arena& arena, std::optional<Array> array, Argument element, Variadic<std::optional<int32_t>> nullable) {
  const Variadic<int32_t> subscripts{nullable.arguments};
  const Value value = value_of(element);
  std::vector<Dimension> point;
  for (size_t i = 0; i < nullable.size(); ++i) {
    if (!nullable[i]) throw SqlError(SqlState::NullValueNotAllowed, "array subscript in assignment must not be null");
    point.push_back({1, subscripts[i]});
  }
  if (!array || array->size() == 0)
    return Array::make(arena, array ? array->element_type() : element.type, point, {&value, 1});
  if (subscripts.size() != array->rank())
    throw SqlError(SqlState::ArraySubscriptError, "wrong number of array subscripts");
  if (array->rank() == 1) return extend(arena, *array, subscripts[0], value);
  const std::optional<uint32_t> index = locate(*array, subscripts);
  if (!index) throw SqlError(SqlState::ArraySubscriptError, "array subscript out of range");
  std::vector<Value> elements = array->elements();
  elements[*index] = value;
  return Array::make(arena, array->element_type(), array->dimensions(), elements);
}

// Dimensions are numbered from 1.
std::optional<Dimension> find_dimension(const Array& array, int32_t number) {
  if (number < 1 || static_cast<uint32_t>(number) > array.rank()) return {};
  return array.dimension(number - 1);
}

template <auto property>
std::optional<int32_t> measure(Array array, int32_t number) {
  const std::optional<Dimension> dimension = find_dimension(array, number);
  return dimension ? std::optional(std::invoke(property, *dimension)) : std::nullopt;
}

int32_t cardinality(Array array) { return static_cast<int32_t>(array.size()); }
std::optional<int32_t> rank(Array array) {
  return array.rank() == 0 ? std::nullopt : std::optional<int32_t>(array.rank());
}

std::optional<std::string> describe_bounds(Array array) {
  if (array.rank() == 0) return {};
  std::string text;
  for (const Dimension dimension : array.dimensions())
    text += fmt::format("[{}:{}]", dimension.lower, dimension.upper());
  return text;
}

void subscripts_in_order(Rows<int32_t> rows, Array array, int32_t number, bool reversed) {
  const Dimension dimension = find_dimension(array, number).value_or(Dimension{});
  for (int32_t i = 0; i < dimension.length; ++i) rows.emit(reversed ? dimension.upper() - i : dimension.lower + i);
}

void subscripts(Rows<int32_t> rows, Array array, int32_t number) { subscripts_in_order(rows, array, number, false); }

void unnest(Rows<Value> rows, Array array) {
  for (uint32_t i = 0; i < array.size(); ++i) rows.emit(array[i]);
}

}  // namespace

void add_array_subscripts(Registry& registry) {
  registry.add<subscript>("array_subscript").intrinsic(Intrinsic::Element);
  registry.add<slice>("array_slice");
  registry.add<assign>("array_assign").intrinsic(Intrinsic::AssignElement);
  registry.add<measure<&Dimension::length>>("array_length");
  registry.add<measure<&Dimension::lower>>("array_lower");
  registry.add<measure<&Dimension::upper>>("array_upper");
  registry.add<cardinality>("cardinality");
  registry.add<rank>("array_ndims");
  registry.add<describe_bounds>("array_dims");
  registry.add<subscripts>("generate_subscripts");
  registry.add<subscripts_in_order>("generate_subscripts");
  registry.add<unnest>("unnest");
}

}  // namespace firn::sql
