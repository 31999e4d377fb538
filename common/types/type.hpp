// SQL types. Ids are PostgreSQL's oids and modifiers are its typmods, so both go to clients as they are.
#pragma once

#include <cstdint>

#include "common/ids.hpp"

namespace firn {

// The built-in types. An array type's id comes from TypeInfo::array, and a user's from user_type_id().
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
  Tid = 27,
  Int2Vector = 22,  // From here to RegRole: see catalog_types.hpp.
  OidVector = 30,
  Xid = 28,
  NodeTree = 194,
  AclItem = 1033,
  RegProc = 24,
  RegProcedure = 2202,
  RegClass = 2205,
  RegType = 2206,
  RegNamespace = 4089,
  RegRole = 4096,
  Json = 114,
  Cidr = 650,
  Float4 = 700,
  Float8 = 701,
  Unknown = 705,  // A quoted literal, NULL or parameter whose type is still open. Held like text.
  Inet = 869,
  Char = 1042,
  Varchar = 1043,
  Date = 1082,
  Time = 1083,
  Timestamp = 1114,
  TimestampTz = 1184,
  Interval = 1186,
  TimeTz = 1266,
  Bit = 1560,
  VarBit = 1562,
  Numeric = 1700,
  Refcursor = 1790,
  Record = 2249,
  Any = 2276,
  AnyArray = 2277,
  Void = 2278,
  Trigger = 2279,
  AnyElement = 2283,
  AnyNonArray = 2776,
  Uuid = 2950,
  AnyEnum = 3500,
  Jsonb = 3802,
  AnyCompatible = 5077,
  AnyCompatibleArray = 5078,
  AnyCompatibleNonArray = 5079,
};

// The id of a user's type holds its kind, whether it is the array, and the id of the object that defines it. So storage
// and generated code lay out, compare and hash its values without a catalog, and an id needs no registry that would
// have to follow transactions, databases and forks. The top bit stays clear for clients that keep oids in an int.
enum class TypeKind : uint8_t { BuiltIn, Enum, Composite, Domain };

inline constexpr uint32_t definition_bits = 28;
inline constexpr uint32_t user_array_bit = 1U << 30;

constexpr TypeId user_type_id(TypeKind kind, ObjectId definition) {
  return TypeId{uint32_t{raw(kind)} << definition_bits | raw(definition)};
}
constexpr TypeId user_array_id(TypeId element) { return TypeId{raw(element) | user_array_bit}; }
// Both also take the array type.
constexpr TypeKind type_kind(TypeId id) { return static_cast<TypeKind>(raw(id) >> definition_bits & 3); }
constexpr ObjectId definition_of(TypeId id) { return ObjectId{raw(id) & ((1U << definition_bits) - 1)}; }

constexpr bool is_user_type(TypeId id) { return type_kind(id) != TypeKind::BuiltIn && raw(id) <= INT32_MAX; }
constexpr bool is_user_array(TypeId id) { return is_user_type(id) && (raw(id) & user_array_bit) != 0; }
constexpr bool is_enum(TypeId id) { return raw(id) >> definition_bits == raw(TypeKind::Enum); }
// A type made by CREATE TYPE AS, or the row type of a table or view.
constexpr bool is_composite(TypeId id) { return raw(id) >> definition_bits == raw(TypeKind::Composite); }
constexpr bool is_row_type(TypeId id) { return id == TypeId::Record || is_composite(id); }

struct Type {
  TypeId id = TypeId::Invalid;
  int32_t modifier = -1;
  // A domain, or an array of one. `id` and `modifier` are then its base type's, which is all that running a query
  // needs; like a modifier, this is a promise that the value has passed its checks.
  TypeId domain = TypeId::Invalid;

  static constexpr Type numeric(int32_t precision, int32_t scale) {
    return {TypeId::Numeric, (precision << 16 | (scale & 0x7ff)) + 4};
  }
  static constexpr Type with_length(TypeId id, int32_t length) { return {id, length + 4}; }

  // The type as the catalog names it.
  constexpr TypeId declared_id() const { return domain == TypeId::Invalid ? id : domain; }
  constexpr Type without_domain() const { return {id, modifier}; }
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
  Int64,    // Also time and the timestamps, in microseconds, oid and enums.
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
