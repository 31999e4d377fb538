// Arrays are Varlen values: flat bytes without pointers that name their element type and dimensions.
#pragma once

#include <span>

#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

// One dimension, counted from 1. If `element` is itself an array type, the elements are stacked into one more
// dimension.
Datum make_array(TypeId element, std::span<const Value> elements, Arena& arena);
// The number of elements in all dimensions.
uint32_t array_size(const Datum& array) noexcept;
// In constant time, counting from 0 in row-major order. The result may refer to the array's bytes.
Value array_element(const Datum& array, uint32_t index) noexcept;

}  // namespace firn
