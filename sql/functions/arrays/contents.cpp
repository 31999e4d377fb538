// Searching arrays, and making new ones from old.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using MaybeArray = std::optional<Array>;

// Of an array with at most one dimension.
int32_t lower_bound(const Array& array) { return array.rank() == 0 ? 1 : array.dimension(0).lower; }

Array make_list(Arena& arena, TypeId type, int32_t lower, const std::vector<Value>& elements) {
  const Dimension dimension{static_cast<int32_t>(elements.size()), lower};
  return Array::make(arena, type, {&dimension, 1}, elements);
}

Array insert(Arena& arena, const MaybeArray& array, const Argument& element, bool at_front) {
  if (!array) return make_list(arena, element.type, 1, {value_of(element)});
  if (array->rank() > 1) throw SqlError(SqlState::DataException, "argument must be empty or one-dimensional array");
  std::vector<Value> elements = array->elements();
  elements.insert(at_front ? elements.begin() : elements.end(), value_of(element));
  return make_list(arena, array->element_type(), lower_bound(*array), elements);
}

Array append(Arena& arena, MaybeArray array, Argument element) { return insert(arena, array, element, false); }
Array prepend(Arena& arena, Argument element, MaybeArray array) { return insert(arena, array, element, true); }

// Along the first dimension. An array with one dimension fewer counts as a single entry of the other.
MaybeArray concatenate(Arena& arena, MaybeArray left, MaybeArray right) {
  if (!right || (left && right->size() == 0)) return left;
  if (!left || left->size() == 0) return right;
  std::vector<Dimension> outer = left->dimensions();
  std::vector<Dimension> other = right->dimensions();
  if (outer.size() < other.size()) std::swap(outer, other);
  if (outer.size() > other.size()) other.insert(other.begin(), {1});
  if (!std::equal(outer.begin() + 1, outer.end(), other.begin() + 1, other.end())) {
    throw SqlError(SqlState::ArraySubscriptError, "cannot concatenate incompatible arrays");
  }
  outer[0].length += other[0].length;
  std::vector<Value> elements = left->elements();
  for (const Value& element : right->elements()) elements.push_back(element);
  return Array::make(arena, left->element_type(), outer, elements);
}

void check_equality(const Array& array) {
  const TypeInfo& type = type_info(array.element_type());
  if (!type.ordered)
    throw SqlError(SqlState::UndefinedFunction, "could not identify an equality operator for type {}", type.sql_name);
}

// IS NOT DISTINCT FROM `wanted`, as a predicate on the elements of `array`.
auto same_as(const Array& array, Value wanted) {
  check_equality(array);
  return [wanted, type = array.element_type()](const Value& element) {
    return element.is_null || wanted.is_null ? element.is_null == wanted.is_null
                                             : compare(type, element.datum, wanted.datum) == 0;
  };
}

void require_list(const Array& array, std::string_view action) {
  if (array.rank() > 1) throw not_supported(fmt::format("{} multidimensional arrays", action));
}

std::vector<Value> find_all(const Array& array, const Argument& wanted) {
  require_list(array, "searching for elements in");
  const auto matches = same_as(array, value_of(wanted));
  std::vector<Value> subscripts;
  for (uint32_t i = 0; i < array.size(); ++i) {
    if (matches(array[i])) subscripts.push_back({{int64_t{lower_bound(array)} + i}});
  }
  return subscripts;
}

IntArray positions(Arena& arena, Array array, Argument wanted) {
  return Array::make(arena, TypeId::Int4, find_all(array, wanted));
}

std::optional<int32_t> position_from(Array array, Argument wanted, std::optional<int32_t> start) {
  if (!start) throw SqlError(SqlState::NullValueNotAllowed, "initial position must not be null");
  for (const Value& subscript : find_all(array, wanted)) {
    if (subscript.datum.low >= *start) return subscript.datum.low;
  }
  return {};
}

std::optional<int32_t> position(Array array, Argument wanted) { return position_from(array, wanted, INT32_MIN); }

Array remove(Arena& arena, Array array, Argument unwanted) {
  require_list(array, "removing elements from");
  std::vector<Value> elements = array.elements();
  std::erase_if(elements, same_as(array, value_of(unwanted)));
  return make_list(arena, array.element_type(), lower_bound(array), elements);
}

Array replace(Arena& arena, Array array, Argument from, Argument to) {
  std::vector<Value> elements = array.elements();
  std::ranges::replace_if(elements, same_as(array, value_of(from)), value_of(to));
  return Array::make(arena, array.element_type(), array.dimensions(), elements);
}

Array trim(Arena& arena, Array array, int32_t count) {
  std::vector<Dimension> dimensions = array.dimensions();
  const int32_t length = dimensions.empty() ? 0 : dimensions[0].length;
  if (count < 0 || count > length)
    throw SqlError(SqlState::ArraySubscriptError, "number of elements to trim must be between 0 and {}", length);
  if (dimensions.empty()) return array;
  dimensions[0].length -= count;
  for (Dimension& dimension : dimensions) dimension.lower = 1;
  return Array::make(arena, array.element_type(), dimensions,
                     std::span<const Value>(array.elements()).first(Array::checked_size(dimensions)));
}

// How many elements of `part` occur in `whole`. NULL equals nothing here.
uint32_t count_shared(const Array& whole, const Array& part) {
  check_equality(whole);
  const auto less = [type = whole.element_type()](const Value& left, const Value& right) {
    return compare(type, left.datum, right.datum) < 0;
  };
  std::vector<Value> sorted = whole.elements();
  std::erase_if(sorted, [](const Value& element) { return element.is_null; });
  std::ranges::sort(sorted, less);
  return std::ranges::count_if(part.elements(), [&](const Value& element) {
    return !element.is_null && std::ranges::binary_search(sorted, element, less);
  });
}

bool contains(Array whole, Array part) { return count_shared(whole, part) == part.size(); }
bool is_contained(Array part, Array whole) { return contains(whole, part); }
bool overlap(Array left, Array right) { return count_shared(left, right) > 0; }

std::vector<Value> read_bounds(const std::optional<IntArray>& bounds) {
  if (bounds && bounds->rank() > 1) throw SqlError(SqlState::ArraySubscriptError, "wrong number of array subscripts");
  if (!bounds || bounds->has_nulls())
    throw SqlError(SqlState::NullValueNotAllowed, "dimensions and lower bounds cannot be null");
  return bounds->elements();
}

Array fill_from(Arena& arena, Argument element, std::optional<IntArray> lengths, std::optional<IntArray> lower_bounds) {
  if (type_info(element.type).array == TypeId::Invalid) {
    throw SqlError(SqlState::UndefinedObject, "could not find array type for data type {}",
                   type_info(element.type).sql_name);
  }
  const std::vector<Value> lower = read_bounds(lower_bounds);
  std::vector<Dimension> dimensions;
  for (const Value& length : read_bounds(lengths)) dimensions.push_back({static_cast<int32_t>(length.datum.low)});
  if (lower.size() != dimensions.size())
    throw SqlError(SqlState::ArraySubscriptError, "wrong number of array subscripts");
  for (size_t i = 0; i < lower.size(); ++i) dimensions[i].lower = static_cast<int32_t>(lower[i].datum.low);
  return Array::make(arena, element.type, dimensions, std::vector(Array::checked_size(dimensions), value_of(element)));
}

Array fill(Arena& arena, Argument element, std::optional<IntArray> lengths) {
  return fill_from(arena, element, lengths,
                   Array::make(arena, TypeId::Int4, std::vector(read_bounds(lengths).size(), Value{{1}})));
}

int32_t width_bucket(AnyElement value, Array thresholds) {
  check_equality(thresholds);
  if (thresholds.rank() > 1) throw SqlError(SqlState::ArraySubscriptError, "thresholds must be one-dimensional array");
  if (thresholds.has_nulls()) throw SqlError(SqlState::NullValueNotAllowed, "thresholds array must not contain NULLs");
  const std::vector<Value> bounds = thresholds.elements();
  const auto is_reached = [&](const Value& bound) { return compare(value.type, bound.datum, value.datum) <= 0; };
  return static_cast<int32_t>(std::ranges::partition_point(bounds, is_reached) - bounds.begin());
}

}  // namespace

void add_array_contents(Registry& registry) {
  registry.add<append>("array_append").intrinsic(Intrinsic::AppendElement).alias("||");
  registry.add<prepend>("array_prepend").alias("||");
  registry.add<concatenate>("array_cat").alias("||");
  registry.add<position>("array_position");
  registry.add<position_from>("array_position");
  registry.add<positions>("array_positions");
  registry.add<remove>("array_remove");
  registry.add<replace>("array_replace");
  registry.add<trim>("trim_array");
  registry.add<contains>("@>");
  registry.add<is_contained>("<@");
  registry.add<overlap>("&&");
  registry.add<fill>("array_fill");
  registry.add<fill_from>("array_fill");
  registry.add<width_bucket>("width_bucket");
}

}  // namespace firn::sql
