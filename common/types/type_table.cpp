#include <algorithm>
#include <array>

#include "common/assert.hpp"
#include "common/ids.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

enum Trait : uint8_t { Preferred = 1, Ordered = 2, Bytewise = 4 };

struct BaseType {
  TypeId id;
  std::string_view name;
  std::string_view sql_name;
  Physical physical;
  int16_t wire_size;
  char category;
  uint8_t traits = 0;
  uint32_t array_oid = 0;
  std::string_view array_name = {};
  std::string_view array_sql_name = {};
  TypeId element = TypeId::Invalid;  // Of a vector, which is an array with a name and a text form of its own.
};

#define WITH_ARRAY(id, name, sql_name, ...) BaseType{id, name, sql_name, __VA_ARGS__, "_" name, sql_name "[]"}

using enum Physical;
constexpr BaseType base_types[] = {
    WITH_ARRAY(TypeId::Bool, "bool", "boolean", Int8, 1, 'B', Preferred | Ordered, 1000),
    WITH_ARRAY(TypeId::Bytea, "bytea", "bytea", Varlen, -1, 'U', Ordered | Bytewise, 1001),
    WITH_ARRAY(TypeId::InternalChar, "char", "\"char\"", Int8, 1, 'Z', Ordered, 1002),
    WITH_ARRAY(TypeId::Name, "name", "name", Varlen, 64, 'S', Ordered | Bytewise, 1003),
    WITH_ARRAY(TypeId::Int8, "int8", "bigint", Int64, 8, 'N', Ordered, 1016),
    WITH_ARRAY(TypeId::Int2, "int2", "smallint", Int16, 2, 'N', Ordered, 1005),
    WITH_ARRAY(TypeId::Int4, "int4", "integer", Int32, 4, 'N', Ordered, 1007),
    WITH_ARRAY(TypeId::Text, "text", "text", Varlen, -1, 'S', Preferred | Ordered | Bytewise, 1009),
    WITH_ARRAY(TypeId::Oid, "oid", "oid", Int64, 4, 'N', Preferred | Ordered, 1028),
    WITH_ARRAY(TypeId::RegProc, "regproc", "regproc", Int64, 4, 'N', Ordered, 1008),
    WITH_ARRAY(TypeId::RegProcedure, "regprocedure", "regprocedure", Int64, 4, 'N', Ordered, 2207),
    WITH_ARRAY(TypeId::RegClass, "regclass", "regclass", Int64, 4, 'N', Ordered, 2210),
    WITH_ARRAY(TypeId::RegType, "regtype", "regtype", Int64, 4, 'N', Ordered, 2211),
    WITH_ARRAY(TypeId::RegNamespace, "regnamespace", "regnamespace", Int64, 4, 'N', Ordered, 4090),
    WITH_ARRAY(TypeId::RegRole, "regrole", "regrole", Int64, 4, 'N', Ordered, 4097),
    WITH_ARRAY(TypeId::Tid, "tid", "tid", Int64, 6, 'U', Ordered, 1010),
    WITH_ARRAY(TypeId::Xid, "xid", "xid", Int64, 4, 'U', Ordered, 1011),
    WITH_ARRAY(TypeId::AclItem, "aclitem", "aclitem", Varlen, 12, 'U', Ordered | Bytewise, 1034),
    {TypeId::NodeTree, "pg_node_tree", "pg_node_tree", Varlen, -1, 'Z', Ordered | Bytewise},
    {TypeId::Int2Vector, "int2vector", "int2vector", Varlen, -1, 'A', Ordered, 0, {}, {}, TypeId::Int2},
    {TypeId::OidVector, "oidvector", "oidvector", Varlen, -1, 'A', Ordered, 0, {}, {}, TypeId::Oid},
    WITH_ARRAY(TypeId::Json, "json", "json", Varlen, -1, 'U', 0, 199),
    WITH_ARRAY(TypeId::Float4, "float4", "real", Float32, 4, 'N', Ordered, 1021),
    WITH_ARRAY(TypeId::Float8, "float8", "double precision", Float64, 8, 'N', Preferred | Ordered, 1022),
    WITH_ARRAY(TypeId::Char, "bpchar", "character", Varlen, -1, 'S', Ordered, 1014),
    WITH_ARRAY(TypeId::Varchar, "varchar", "character varying", Varlen, -1, 'S', Ordered | Bytewise, 1015),
    WITH_ARRAY(TypeId::Date, "date", "date", Int32, 4, 'D', Ordered, 1182),
    WITH_ARRAY(TypeId::Time, "time", "time without time zone", Int64, 8, 'D', Ordered, 1183),
    WITH_ARRAY(TypeId::Timestamp, "timestamp", "timestamp without time zone", Int64, 8, 'D', Ordered, 1115),
    WITH_ARRAY(TypeId::TimestampTz, "timestamptz", "timestamp with time zone", Int64, 8, 'D', Preferred | Ordered,
               1185),
    WITH_ARRAY(TypeId::Interval, "interval", "interval", Wide, 16, 'T', Preferred | Ordered, 1187),
    WITH_ARRAY(TypeId::Numeric, "numeric", "numeric", Varlen, -1, 'N', Ordered, 1231),
    WITH_ARRAY(TypeId::Uuid, "uuid", "uuid", Wide, 16, 'U', Ordered, 2951),
    WITH_ARRAY(TypeId::Jsonb, "jsonb", "jsonb", Varlen, -1, 'U', Ordered, 3807),
    WITH_ARRAY(TypeId::TimeTz, "timetz", "time with time zone", Int64, 12, 'D', Ordered, 1270),
    WITH_ARRAY(TypeId::Inet, "inet", "inet", Varlen, -1, 'I', Preferred | Ordered | Bytewise, 1041),
    WITH_ARRAY(TypeId::Cidr, "cidr", "cidr", Varlen, -1, 'I', Ordered | Bytewise, 651),
    WITH_ARRAY(TypeId::Bit, "bit", "bit", Varlen, -1, 'V', Ordered | Bytewise, 1561),
    WITH_ARRAY(TypeId::VarBit, "varbit", "bit varying", Varlen, -1, 'V', Preferred | Ordered | Bytewise, 1563),
    WITH_ARRAY(TypeId::Refcursor, "refcursor", "refcursor", Varlen, -1, 'U', 0, 2201),
    {TypeId::Unknown, "unknown", "unknown", Varlen, -2, 'X', Ordered | Bytewise},
    WITH_ARRAY(TypeId::Record, "record", "record", Varlen, -1, 'P', Ordered, 2287),
    {TypeId::Any, "any", "\"any\"", Varlen, 4, 'P'},
    {TypeId::AnyArray, "anyarray", "anyarray", Varlen, -1, 'P'},
    {TypeId::AnyElement, "anyelement", "anyelement", Varlen, 4, 'P'},
    {TypeId::AnyEnum, "anyenum", "anyenum", Varlen, 4, 'P'},
    {TypeId::AnyNonArray, "anynonarray", "anynonarray", Varlen, 4, 'P'},
    {TypeId::AnyCompatible, "anycompatible", "anycompatible", Varlen, 4, 'P'},
    {TypeId::AnyCompatibleArray, "anycompatiblearray", "anycompatiblearray", Varlen, -1, 'P'},
    {TypeId::AnyCompatibleNonArray, "anycompatiblenonarray", "anycompatiblenonarray", Varlen, 4, 'P'},
    {TypeId::Trigger, "trigger", "trigger", Varlen, 4, 'P'},
    {TypeId::Void, "void", "void", Int8, 4, 'P'},
    {TypeId{2281}, "internal", "internal", Varlen, 8, 'P'},  // It has no values, but tools look for it in pg_type.
};

#undef WITH_ARRAY

constexpr size_t array_type_count =
    std::ranges::count_if(base_types, [](const BaseType& type) { return type.array_oid != 0; });

constexpr auto types = [] {
  std::array<TypeInfo, std::size(base_types) + array_type_count> table{};
  size_t next = 0;
  for (const BaseType& base : base_types) {
    const TypeId array{base.array_oid};
    const bool ordered = (base.traits & Ordered) != 0;
    table[next++] = {base.id,
                     base.name,
                     base.sql_name,
                     base.physical,
                     base.wire_size,
                     base.category,
                     (base.traits & Preferred) != 0,
                     base.element,
                     array,
                     ordered,
                     (base.traits & Bytewise) != 0};
    if (array == TypeId::Invalid) continue;
    table[next++] = {array, base.array_name, base.array_sql_name, Varlen,  -1,   'A',
                     false, base.id,         TypeId::Invalid,     ordered, false};
  }
  return table;
}();

// From an oid to one more than its place in `types`.
constexpr auto places = [] {
  std::array<uint8_t, 5120> table{};
  for (size_t i = 0; i < types.size(); ++i) table[raw(types[i].id)] = static_cast<uint8_t>(i + 1);
  return table;
}();

TypeInfo user_type_info(TypeId id) {
  FIRN_ASSERT(is_user_type(id));
  constexpr TypeId none = TypeId::Invalid;
  if (is_user_array(id)) {
    return {id, "array", "array", Varlen, -1, 'A', false, TypeId{raw(id) & ~user_array_bit}, none, true, false};
  }
  if (is_enum(id)) return {id, "enum", "enum", Int64, 4, 'E', false, none, user_array_id(id), true, false};
  const std::string_view name = is_composite(id) ? "composite" : "domain";
  return {id, name, name, Varlen, -1, is_composite(id) ? 'C' : 'U', false, none, user_array_id(id), true, false};
}

}  // namespace

const TypeInfo* find_type(TypeId id) {
  if (raw(id) >= places.size() || places[raw(id)] == 0) return nullptr;
  return &types[places[raw(id)] - 1];
}

const TypeInfo* find_type(std::string_view name) {
  const auto* found = std::ranges::find(types, name, &TypeInfo::name);
  return found == types.end() ? nullptr : found;
}

TypeInfo type_info(TypeId id) {
  const TypeInfo* info = find_type(id);
  return info != nullptr ? *info : user_type_info(id);
}

std::span<const TypeInfo> all_types() { return types; }

Physical physical_of(Type type) {
  if (type.id == TypeId::Numeric && type.has_modifier() && type.precision() <= max_decimal_digits &&
      type.scale() >= 0 && type.scale() <= max_decimal_digits) {
    return Decimal;
  }
  return type_info(type.id).physical;
}

}  // namespace firn
