// SQL types. Ids are PostgreSQL's oids and modifiers are its typmods, so both go to clients as they are.
#pragma once

#include <cstdint>

namespace firn {

// An array type's id comes from TypeInfo::array.
enum class TypeId : uint32_t {
  Invalid = 0,
  Bool = 16,
  Bytea = 17,
  InternalChar = 18,
  Name = 19,
  Int8 = 20,
  Int2 = 21,
  Int4 = 23,
  Text = 25,
  Oid = 26,
  Json = 114,
  Float4 = 700,
  Float8 = 701,
  Unknown = 705,  // A quoted literal, NULL or parameter whose type is still open. Held like text.
  Char = 1042,
  Varchar = 1043,
  Date = 1082,
  Time = 1083,
  Timestamp = 1114,
  TimestampTz = 1184,
  Interval = 1186,
  Numeric = 1700,
  Record = 2249,
  Any = 2276,
  AnyArray = 2277,
  Void = 2278,
  AnyElement = 2283,
  Uuid = 2950,
  Jsonb = 3802,
};

struct Type {
  TypeId id = TypeId::Invalid;
  int32_t modifier = -1;

  static constexpr Type numeric(int32_t precision, int32_t scale) {
    return {TypeId::Numeric, (precision << 16 | (scale & 0x7ff)) + 4};
  }
  static constexpr Type with_length(TypeId id, int32_t length) { return {id, length + 4}; }

  constexpr bool has_modifier() const { return modifier >= 0; }
  constexpr int32_t length() const { return modifier - 4; }
  constexpr int32_t precision() const { return (modifier - 4) >> 16; }
  constexpr int32_t scale() const { return (((modifier - 4) & 0x7ff) ^ 1024) - 1024; }
  bool operator==(const Type&) const = default;
};

// How a column of some type is stored. Storage and generated code switch on this, not on types.
enum class Physical : uint8_t {
  Int8,  // One byte: boolean, "char".
  Int16,
  Int32,    // Also date, in days since 2000-01-01.
  Int64,    // Also time and the timestamps, in microseconds, and oid.
  Decimal,  // numeric(p, s) with p <= 18 and 0 <= s <= 18: the coefficient as 64 bits. Its Datum is still a Numeric.
  Float32,
  Float64,
  Wide,    // 16 plain bytes: interval, uuid.
  Varlen,  // A Text, holding the bytes of any other type.
};

inline constexpr int32_t max_decimal_digits = 18;

Physical physical_of(Type type);

constexpr uint32_t width_bytes(Physical physical) {
  constexpr uint8_t widths[] = {1, 2, 4, 8, 8, 4, 8, 16, 16};
  return widths[static_cast<uint8_t>(physical)];
}

// Whether the signed order of Datum::low is the type's order.
constexpr bool is_integral(Physical physical) { return physical <= Physical::Int64; }

enum class Comparison : uint8_t { Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual };

}  // namespace firn
