// The functions of information_schema, which describe a type with its modifier as the SQL standard does.
#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using Measure = std::optional<int32_t>;

bool is_character_type(TypeId id) { return id == TypeId::Char || id == TypeId::Varchar; }

Measure maximum_length(Oid oid, int32_t modifier) {
  const Type type{TypeId{raw(oid)}, modifier};
  if (!type.has_modifier()) return std::nullopt;
  if (type.id == TypeId::Bit || type.id == TypeId::VarBit) return modifier;
  return is_character_type(type.id) ? Measure(type.length()) : std::nullopt;
}

Measure maximum_octets(Oid oid, int32_t modifier) {
  constexpr int64_t most_bytes = 1 << 30;
  constexpr int64_t utf8_bytes = 4;
  const Type type{TypeId{raw(oid)}, modifier};
  if (!is_character_type(type.id) && type.id != TypeId::Text) return std::nullopt;
  return static_cast<int32_t>(type.has_modifier() ? std::min(type.length() * utf8_bytes, most_bytes) : most_bytes);
}

Measure precision_in_bits(TypeId id) {
  constexpr std::pair<TypeId, int32_t> precisions[] = {
      {TypeId::Int2, 16}, {TypeId::Int4, 32}, {TypeId::Int8, 64}, {TypeId::Float4, 24}, {TypeId::Float8, 53}};
  for (const auto& [type, bits] : precisions) {
    if (type == id) return bits;
  }
  return std::nullopt;
}

Measure numeric_precision(Oid oid, int32_t modifier) {
  const Type type{TypeId{raw(oid)}, modifier};
  return type.id == TypeId::Numeric && type.has_modifier() ? type.precision() : precision_in_bits(type.id);
}

Measure numeric_radix(Oid oid, int32_t) {
  if (precision_in_bits(TypeId{raw(oid)})) return 2;
  return TypeId{raw(oid)} == TypeId::Numeric ? Measure(10) : std::nullopt;
}

Measure numeric_scale(Oid oid, int32_t modifier) {
  const Type type{TypeId{raw(oid)}, modifier};
  if (type.id == TypeId::Int2 || type.id == TypeId::Int4 || type.id == TypeId::Int8) return 0;
  return type.id == TypeId::Numeric && type.has_modifier() ? Measure(type.scale()) : std::nullopt;
}

Measure datetime_precision(Oid oid, int32_t modifier) {
  constexpr int32_t microseconds = 6;
  const TypeInfo* type = find_type(TypeId{raw(oid)});
  if (type == nullptr || (type->category != 'D' && type->category != 'T')) return std::nullopt;
  // An interval has its fields in the upper half.
  return type->id == TypeId::Date ? 0 : std::min(modifier & 0xffff, microseconds);
}

std::optional<std::string> interval_fields(Oid oid, int32_t modifier) {
  if (TypeId{raw(oid)} != TypeId::Interval) return std::nullopt;
  const std::string name = type_name({TypeId::Interval, modifier});
  const size_t space = name.find(' ');
  return space == std::string::npos ? std::nullopt : std::optional(ascii::uppered(name.substr(space + 1)));
}

void expand_array(Rows<Value, int32_t> rows, Array array) {
  for (uint32_t i = 0; i < array.size(); ++i) rows.emit(array[i], static_cast<int32_t>(i + 1));
}

}  // namespace

void add_standard_functions(Registry& registry) {
  registry.add<maximum_length>("information_schema._pg_char_max_length");
  registry.add<maximum_octets>("information_schema._pg_char_octet_length");
  registry.add<numeric_precision>("information_schema._pg_numeric_precision");
  registry.add<numeric_radix>("information_schema._pg_numeric_precision_radix");
  registry.add<numeric_scale>("information_schema._pg_numeric_scale");
  registry.add<datetime_precision>("information_schema._pg_datetime_precision");
  registry.add<interval_fields>("information_schema._pg_interval_type");
  registry.add<expand_array>("information_schema._pg_expandarray").columns({"x", "n"});
}

}  // namespace firn::sql
