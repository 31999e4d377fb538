// Arrays are Varlen values: flat bytes without pointers that name their element type and dimensions.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/function_ref.hpp"
#include "common/types/format_settings.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

struct Dimension {
  int32_t length = 0;
  int32_t lower = 1;

  int32_t upper() const { return lower + (length - 1); }
  bool operator==(const Dimension&) const = default;
};

// A view of an array's bytes: a header, the dimensions, a byte per element if any is NULL, and then either the
// elements at a fixed width or their end offsets and their bytes. An empty array has no dimensions.
class Array {
 public:
  static constexpr uint32_t max_dimensions = 6;
  static constexpr uint32_t max_elements = (1U << 27) - 1;

  // For generated code: the bytes of an array of one dimension without NULLs, whose elements have a fixed width.
  struct Flat {
    static constexpr uint32_t form_offset = 8, length_offset = 12, lower_offset = 16, elements_offset = 20;
    static constexpr int32_t form(uint32_t element_bytes) { return static_cast<int32_t>(element_bytes << 24 | 1); }
  };

  explicit Array(const Datum& datum) noexcept;
  // `elements` are in row-major order, and as many as the dimensions hold.
  static Array make(Arena& arena, TypeId element, std::span<const Dimension> dimensions,
                    std::span<const Value> elements);
  // One dimension, counted from 1.
  static Array make(Arena& arena, TypeId element, std::span<const Value> elements);
  // The product of the lengths. Throws 54000 if an array cannot have these dimensions.
  static uint32_t checked_size(std::span<const Dimension> dimensions);

  Datum datum() const { return datum_; }
  TypeId element_type() const { return header_.element; }
  uint32_t size() const { return header_.size; }
  uint32_t rank() const { return header_.rank; }
  bool has_nulls() const { return header_.has_nulls; }
  Dimension dimension(uint32_t index) const;
  std::vector<Dimension> dimensions() const;
  // The result may refer to the array's bytes.
  Value operator[](uint32_t index) const noexcept;
  std::vector<Value> elements() const;
  // The bytes of a Varlen element where they lie in the array, however short they are.
  std::string_view bytes_of(uint32_t index) const;

  // For the only holder of an array of one dimension: replaces an element, or appends one at size(). `reserve` returns
  // where the array's bytes are, with room for so many. Nothing, and no change, if the array would have its first NULL
  // or lose its last.
  std::optional<Array> put_in_place(uint32_t index, const Value& element,
                                    FunctionRef<char*(size_t size_bytes)> reserve) const;

 private:
  struct Header {
    TypeId element;
    uint32_t size;
    uint16_t rank;
    uint8_t has_nulls;
    uint8_t element_bytes;  // 0 for Varlen elements.
  };
  // Only an empty array is inline, so every other has its bytes at a fixed address.
  static_assert(sizeof(Header) == Text::inline_bytes);
  static_assert(offsetof(Header, rank) == Flat::form_offset && sizeof(Header) == Flat::length_offset);
  const char* body() const { return std::bit_cast<const char*>(datum_.high) + sizeof(Header); }
  const char* null_flags() const { return body() + rank() * sizeof(Dimension); }
  const char* data() const { return null_flags() + (has_nulls() ? size() : 0); }

  Datum datum_;
  Header header_;
};

// One dimension, counted from 1. If `element` is itself an array type, the elements are stacked into one more
// dimension.
Datum make_array(TypeId element, std::span<const Value> elements, Arena& arena);
// An array with the dimensions of `array` and other elements.
Datum reshape_like(const Datum& array, TypeId element, std::span<const Value> elements, Arena& arena);
// The number of elements in all dimensions.
uint32_t array_size(const Datum& array) noexcept;
// In constant time, counting from 0 in row-major order. The result may refer to the array's bytes.
Value array_element(const Datum& array, uint32_t index) noexcept;

Array parse_array(TypeId element, std::string_view text, const FormatSettings& format, Arena& arena);
void append_array_text(const Array& array, const FormatSettings& format, std::string& out);

}  // namespace firn
