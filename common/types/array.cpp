#include "common/types/array.hpp"

#include <algorithm>

#include "common/assert.hpp"
#include "common/error.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

template <class T>
T load(const char* bytes, size_t index) {
  T value;
  std::memcpy(&value, bytes + index * sizeof(T), sizeof(T));
  return value;
}

uint8_t element_bytes(TypeId element) {
  const Physical physical = type_info(element).physical;
  if (physical == Physical::Varlen) return 0;
  return physical == Physical::Float32 ? sizeof(double) : width_bytes(physical);
}

template <size_t width>
void write_fixed(std::span<const Value> elements, char* out) {
  for (const Value& element : elements) {
    const Datum datum = element.is_null ? Datum{} : element.datum;
    std::memcpy(out, &datum, width);
    out += width;
  }
}

void write_varlen(std::span<const Value> elements, char* out) {
  char* const bytes = out + elements.size() * sizeof(uint32_t);
  uint32_t end = 0;
  for (const Value& element : elements) {
    if (!element.is_null) {
      const std::string_view text = Text::view_of(element.datum);
      std::ranges::copy(text, bytes + end);
      end += text.size();
    }
    std::memcpy(out, &end, sizeof end);
    out += sizeof end;
  }
}

void write_elements(std::span<const Value> elements, uint8_t width, char* out) {
  switch (width) {
    case 0:
      return write_varlen(elements, out);
    case 1:
      return write_fixed<1>(elements, out);
    case 2:
      return write_fixed<2>(elements, out);
    case 4:
      return write_fixed<4>(elements, out);
    case 8:
      return write_fixed<8>(elements, out);
    default:
      return write_fixed<16>(elements, out);
  }
}

SqlError too_large(uint32_t limit) {
  return {SqlState::ProgramLimitExceeded, "array size exceeds the maximum allowed ({})", limit};
}

Array stack(TypeId element, std::span<const Value> arrays, Arena& arena) {
  std::vector<Dimension> inner;
  std::vector<Value> elements;
  for (const Value& value : arrays) {
    const Array array = value.is_null ? Array::make(arena, element, {}) : Array(value.datum);
    if (&value == arrays.data()) inner = array.dimensions();
    if (array.dimensions() != inner) {
      throw SqlError(SqlState::ArraySubscriptError,
                     "multidimensional arrays must have array expressions with matching dimensions");
    }
    for (uint32_t i = 0; i < array.size(); ++i) elements.push_back(array[i]);
  }
  if (!elements.empty()) inner.insert(inner.begin(), {static_cast<int32_t>(arrays.size())});
  return Array::make(arena, element, inner, elements);
}

}  // namespace

Array::Array(const Datum& datum) noexcept : datum_(datum), header_(load<Header>(Text::view_of(datum).data(), 0)) {}

uint32_t Array::checked_size(std::span<const Dimension> dimensions) {
  if (dimensions.size() > max_dimensions) {
    throw SqlError(SqlState::ProgramLimitExceeded, "number of array dimensions ({}) exceeds the maximum allowed ({})",
                   dimensions.size(), max_dimensions);
  }
  int64_t size = dimensions.empty() ? 0 : 1;
  for (const Dimension dimension : dimensions) {
    size *= dimension.length;
    if (dimension.length < 0 || size > max_elements) throw too_large(max_elements);
    if (int64_t{dimension.lower} + dimension.length > INT32_MAX) {
      throw SqlError(SqlState::ProgramLimitExceeded, "array lower bound is too large: {}", dimension.lower);
    }
  }
  return static_cast<uint32_t>(size);
}

Array Array::make(Arena& arena, TypeId element, std::span<const Dimension> dimensions,
                  std::span<const Value> elements) {
  const uint32_t size = checked_size(dimensions);
  FIRN_ASSERT(size == elements.size());
  if (size == 0) dimensions = {};
  const Header header{element, size, static_cast<uint16_t>(dimensions.size()),
                      std::ranges::any_of(elements, &Value::is_null), element_bytes(element)};
  size_t size_bytes =
      sizeof header + dimensions.size_bytes() + size_t{size} * (header.has_nulls + header.element_bytes);
  if (header.element_bytes == 0) {
    for (const Value& value : elements)
      size_bytes += sizeof(uint32_t) + (value.is_null ? 0 : Text::of(value.datum).size());
  }
  if (size_bytes > Text::max_bytes) throw too_large(Text::max_bytes);

  char* const bytes = arena.allocate(size_bytes);
  std::memcpy(bytes, &header, sizeof header);
  char* next =
      std::copy_n(reinterpret_cast<const char*>(dimensions.data()), dimensions.size_bytes(), bytes + sizeof header);
  if (header.has_nulls) next = std::ranges::transform(elements, next, &Value::is_null).out;
  write_elements(elements, header.element_bytes, next);
  return Array(Text({bytes, size_bytes}).datum());
}

Array Array::make(Arena& arena, TypeId element, std::span<const Value> elements) {
  if (elements.size() > max_elements) throw too_large(max_elements);
  const Dimension dimension{static_cast<int32_t>(elements.size())};
  return make(arena, element, {&dimension, 1}, elements);
}

Dimension Array::dimension(uint32_t index) const { return load<Dimension>(body(), index); }

std::vector<Dimension> Array::dimensions() const {
  std::vector<Dimension> all(rank());
  for (uint32_t i = 0; i < rank(); ++i) all[i] = dimension(i);
  return all;
}

Value Array::operator[](uint32_t index) const noexcept {
  if (has_nulls() && null_flags()[index] != 0) return Value::null();
  switch (header_.element_bytes) {
    case 0:
      return {Text(bytes_of(index)).datum()};
    case 1:
      return {{load<int8_t>(data(), index)}};
    case 2:
      return {{load<int16_t>(data(), index)}};
    case 4:
      return {{load<int32_t>(data(), index)}};
    case 8:
      return {{load<int64_t>(data(), index)}};
    default:
      return {load<Datum>(data(), index)};
  }
}

std::string_view Array::bytes_of(uint32_t index) const {
  const uint32_t start = index == 0 ? 0 : load<uint32_t>(data(), index - 1);
  return {data() + size() * sizeof(uint32_t) + start, load<uint32_t>(data(), index) - start};
}

std::optional<Array> Array::put_in_place(uint32_t index, const Value& element,
                                         FunctionRef<char*(size_t)> reserve) const {
  FIRN_ASSERT(rank() == 1 && index <= size());
  const bool appends = index == size();
  if (element.is_null && !has_nulls()) return {};
  if (!element.is_null && !appends && (*this)[index].is_null) {
    const std::string_view flags(null_flags(), size());
    if (flags.find(1, index + 1) == std::string_view::npos && flags.find(1) == index) return {};
  }
  const Dimension grown{static_cast<int32_t>(size() + appends), dimension(0).lower};
  Header header = header_;
  header.size = checked_size({&grown, 1});

  // A copy, since the element may be another of this array's.
  const bool is_varlen = header.element_bytes == 0;
  const std::string text(is_varlen && !element.is_null ? Text::view_of(element.datum) : "");
  const size_t old_text_bytes = is_varlen && !appends ? bytes_of(index).size() : 0;
  const size_t slot_bytes = is_varlen ? sizeof(uint32_t) : header.element_bytes;
  size_t size_bytes = Text::of(datum_).size();
  const size_t new_size_bytes = size_bytes + appends * (has_nulls() + slot_bytes) + text.size() - old_text_bytes;
  if (new_size_bytes > Text::max_bytes) throw too_large(Text::max_bytes);
  char* const bytes = reserve(std::max(size_bytes, new_size_bytes));
  const auto resize = [&](char* part, size_t old_bytes, size_t new_bytes) {
    if (new_bytes != old_bytes)
      std::memmove(part + new_bytes, part + old_bytes, bytes + size_bytes - (part + old_bytes));
    size_bytes += new_bytes - old_bytes;
    return part;
  };

  std::memcpy(bytes, &header, sizeof header);
  std::memcpy(bytes + sizeof header, &grown, sizeof grown);
  char* const flags = bytes + sizeof header + sizeof grown;
  if (has_nulls()) *resize(flags + index, !appends, 1) = element.is_null ? 1 : 0;
  char* const slots = flags + (has_nulls() ? header.size : 0);
  char* const slot = resize(slots + index * slot_bytes, appends ? 0 : slot_bytes, slot_bytes);
  if (!is_varlen) {
    write_elements({&element, 1}, header.element_bytes, slot);
    return Array(Text({bytes, size_bytes}).datum());
  }
  const uint32_t start = index == 0 ? 0 : load<uint32_t>(slots, index - 1);
  std::ranges::copy(text, resize(slots + header.size * slot_bytes + start, old_text_bytes, text.size()));
  for (size_t i = index; i < header.size && (appends || text.size() != old_text_bytes); ++i) {
    const auto end = static_cast<uint32_t>((appends ? start : load<uint32_t>(slots, i)) + text.size() - old_text_bytes);
    std::memcpy(slots + i * slot_bytes, &end, sizeof end);
  }
  return Array(Text({bytes, size_bytes}).datum());
}

std::vector<Value> Array::elements() const {
  std::vector<Value> all(size());
  for (uint32_t i = 0; i < size(); ++i) all[i] = (*this)[i];
  return all;
}

Datum make_array(TypeId element, std::span<const Value> elements, Arena& arena) {
  const TypeId inner = type_info(element).element;
  return (inner == TypeId::Invalid ? Array::make(arena, element, elements) : stack(inner, elements, arena)).datum();
}

Datum reshape_like(const Datum& array, TypeId element, std::span<const Value> elements, Arena& arena) {
  return Array::make(arena, element, Array(array).dimensions(), elements).datum();
}

uint32_t array_size(const Datum& array) noexcept { return Array(array).size(); }

Value array_element(const Datum& array, uint32_t index) noexcept { return Array(array)[index]; }

}  // namespace firn
