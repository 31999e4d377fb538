// Per-row helpers that the encoder, the filters and the readers of blocks share.
#pragma once

#include <cmath>
#include <cstring>

#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn::storage {

template <class T>
T load_unaligned(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

// Integral types and Decimal: stored as one signed integer.
constexpr bool is_stored_as_integer(Physical physical) { return physical <= Physical::Decimal; }
constexpr bool has_order_key(Physical physical) { return physical <= Physical::Float64; }

// Calls `action` with a zero of the signed integer type of that width.
template <class Action>
void with_integer_type(uint32_t width_bytes, Action action) {
  switch (width_bytes) {
    case 1:
      return action(int8_t{});
    case 2:
      return action(int16_t{});
    case 4:
      return action(int32_t{});
    default:
      return action(int64_t{});
  }
}

// Calls `action` with a zero of some type of that width, for code that only moves values.
template <class Action>
void with_plain_type(uint32_t width_bytes, Action action) {
  if (width_bytes == sizeof(Datum)) return action(Datum{});
  with_integer_type(width_bytes, action);
}

// Reads a value of width_bytes(). Only Decimal uses `scale`.
inline Datum load_datum(Physical physical, int32_t scale, const char* bytes) {
  switch (physical) {
    case Physical::Int8:
      return {load_unaligned<int8_t>(bytes)};
    case Physical::Int16:
      return {load_unaligned<int16_t>(bytes)};
    case Physical::Int32:
      return {load_unaligned<int32_t>(bytes)};
    case Physical::Int64:
    case Physical::Float64:
      return {load_unaligned<int64_t>(bytes)};
    case Physical::Decimal:
      return small_numeric::of_decimal(load_unaligned<int64_t>(bytes), scale);
    case Physical::Float32:
      return Datum::of_double(load_unaligned<float>(bytes));
    default:
      return load_unaligned<Datum>(bytes);
  }
}

// An integer that orders as SQL orders the value: both zeros are one, and NaN is above all. A Decimal must have its
// column's scale.
inline int64_t order_key(Physical physical, const Datum& datum) {
  if (is_integral(physical)) return datum.low;
  if (physical == Physical::Decimal) return datum.high;
  if (std::isnan(datum.as_double())) return INT64_MAX;
  return datum.low < 0 ? INT64_MIN - datum.low : datum.low;
}

// Orders two Texts as memcmp does, mostly by their inline prefixes.
inline int compare_bytes(const Datum& left, const Datum& right) {
  const uint32_t left_prefix = __builtin_bswap32(static_cast<uint64_t>(left.low) >> 32);
  const uint32_t right_prefix = __builtin_bswap32(static_cast<uint64_t>(right.low) >> 32);
  if (left_prefix != right_prefix) return left_prefix < right_prefix ? -1 : 1;
  if (left.low == right.low && left.high == right.high) return 0;
  return Text::view_of(left).compare(Text::view_of(right));
}

inline bool is_long_text(Physical physical, const Datum& datum) {
  return physical == Physical::Varlen && !Text::of(datum).is_inline();
}

// A hash of a value's bytes. Stored sketches depend on it.
uint64_t hash_long_text(const Datum& datum);
inline uint64_t hash_stored(Physical physical, const Datum& datum) {
  if (is_long_text(physical, datum)) return hash_long_text(datum);
  const auto fold = [](uint64_t bits, uint64_t odd) {
    const __uint128_t product = __uint128_t{bits} * odd;
    return static_cast<uint64_t>(product ^ product >> 64);
  };
  return fold(fold(datum.low ^ 0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15) ^ datum.high, 0xd6e8feb86659fd93);
}

}  // namespace firn::storage
