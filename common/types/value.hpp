// The one representation of a SQL value that all layers pass around. A value does not know its type and does not own
// its bytes.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "common/memory/arena.hpp"

namespace firn {

// Integral types are sign-extended into `low`, and both floats are the bits of a double there; `high` is then
// unspecified. Wide and Varlen types use all 16 bytes.
struct Datum {
  int64_t low = 0;
  int64_t high = 0;

  static Datum of_double(double value) { return {std::bit_cast<int64_t>(value)}; }
  double as_double() const { return std::bit_cast<double>(low); }
};

struct Value {
  Datum datum;
  bool is_null = false;

  static constexpr Value null() { return {{}, true}; }
};

// A byte string in 16 bytes: its size, its first four bytes, and either the next eight or a pointer to all of them.
// Unused inline bytes are zero, so short strings are equal exactly if both words are.
class Text {
 public:
  static constexpr uint32_t inline_bytes = 12;
  static constexpr uint32_t max_bytes = (1U << 30) - 1;

  Text() = default;
  // Refers to `bytes` unless they fit inline.
  explicit Text(std::string_view bytes) {
    // Put together in registers: reading back what was written in smaller pieces would stall the processor.
    const size_t size = bytes.size();
    const auto four_at = [&](size_t offset) {
      uint32_t four = 0;
      std::memcpy(&four, bytes.data() + offset, sizeof four);
      return uint64_t{four};
    };
    const auto one_at = [&](size_t offset) { return uint64_t{static_cast<uint8_t>(bytes[offset])} << 8 * offset; };
    const uint64_t head = size >= 4 ? four_at(0) : size > 0 ? one_at(0) | one_at(size / 2) | one_at(size - 1) : 0;
    uint64_t rest = 0;
    if (size > inline_bytes) {
      rest = reinterpret_cast<uintptr_t>(bytes.data());
    } else if (size > 8) {
      rest = four_at(4) | four_at(size - 4) << 8 * (size - 8);
    } else if (size > 4) {
      rest = four_at(size - 4) >> 8 * (8 - size);
    }
    *this = of({static_cast<int64_t>(head << 32 | static_cast<uint32_t>(size)), static_cast<int64_t>(rest)});
  }
  static Text copy(Arena& arena, std::string_view bytes) {
    if (bytes.size() <= inline_bytes) return Text(bytes);
    return Text(
        {static_cast<char*>(std::memcpy(arena.allocate(bytes.size()), bytes.data(), bytes.size())), bytes.size()});
  }
  static Text of(Datum datum) { return std::bit_cast<Text>(datum); }
  // Views the bytes of a Datum where it lies.
  static std::string_view view_of(const Datum& datum) { return reinterpret_cast<const Text&>(datum).view(); }
  static std::string_view view_of(const Datum&&) = delete;

  Datum datum() const { return std::bit_cast<Datum>(*this); }
  uint32_t size() const { return size_; }
  bool is_inline() const { return size_ <= inline_bytes; }
  // The view of an inline text points into this object.
  std::string_view view() const& {
    const char* start = bytes_;
    if (!is_inline()) std::memcpy(static_cast<void*>(&start), bytes_ + 4, sizeof start);
    return {start, size_};
  }
  std::string_view view() const&& = delete;

 private:
  uint32_t size_ = 0;
  char bytes_[inline_bytes] = {};
} __attribute__((may_alias, aligned(8)));

// A numeric is a Varlen value. Nearly all are "small": 12 inline bytes that hold the display scale and a 64-bit
// coefficient, so `low` is a constant when the scale is known and `high` is the coefficient. Every finite numeric whose
// coefficient fits has this form. The only other numeric of size 12 is NaN, which sets the header's sign bit.
namespace small_numeric {
constexpr int64_t header(int32_t scale) { return int64_t{scale} << 32 | Text::inline_bytes; }
constexpr Datum make(int64_t coefficient, int32_t scale) { return {header(scale), coefficient}; }
constexpr int64_t form_bits = INT64_MIN | UINT32_MAX;  // All of the header but the scale.
constexpr bool holds(Datum datum) { return (datum.low & form_bits) == header(0); }
constexpr int32_t scale(Datum datum) { return static_cast<int32_t>(datum.low >> 32) & INT32_MAX; }

// A Physical::Decimal keeps only `high`. No finite one reaches NaN's, so as integers they all compare as SQL wants.
constexpr Datum nan{INT64_MIN | header(0), INT64_MAX};
constexpr Datum of_decimal(int64_t high, int32_t scale) { return {high == nan.high ? nan.low : header(scale), high}; }
}  // namespace small_numeric

}  // namespace firn
