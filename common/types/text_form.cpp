#include "common/ids.hpp"
#include "common/types/array.hpp"
#include "common/types/bit_string.hpp"
#include "common/types/catalog_types.hpp"
#include "common/types/datetime/datetime_text.hpp"
#include "common/types/datetime/time_with_zone.hpp"
#include "common/types/json/json_text.hpp"
#include "common/types/json/jsonb.hpp"
#include "common/types/network.hpp"
#include "common/types/numeric/numeric.hpp"
#include "common/types/record.hpp"
#include "common/types/scalar_text.hpp"
#include "common/types/tid.hpp"
#include "common/types/type_info.hpp"
#include "common/types/user_types.hpp"
#include "common/types/utf8.hpp"

namespace firn {

Datum parse_text(TypeId id, std::string_view text, const FormatSettings& format, Arena& arena) {
  if (is_catalog_type(id)) return parse_catalog_text(id, text, format, arena);
  switch (id) {
    case TypeId::Bool:
      return {parse_bool(text)};
    case TypeId::Int2:
    case TypeId::Int4:
    case TypeId::Int8:
    case TypeId::Oid:
      return {parse_integer(id, text)};
    case TypeId::Float4:
    case TypeId::Float8:
      return Datum::of_double(parse_float(id, text));
    case TypeId::Numeric:
      return numeric::parse(arena, text).datum();
    case TypeId::Text:
    case TypeId::Varchar:
    case TypeId::Refcursor:
    case TypeId::Char:
    case TypeId::Unknown:
      return Text::copy(arena, text).datum();
    case TypeId::Name:
      return Text::copy(arena, utf8::clip(text, max_name_bytes)).datum();
    case TypeId::InternalChar:
      return {parse_internal_char(text)};
    case TypeId::Bytea:
      return Text::copy(arena, parse_bytea(text)).datum();
    case TypeId::Uuid:
      return parse_uuid(text);
    case TypeId::Tid:
      return {Tid::parse(text).row_id()};
    case TypeId::Date:
      return {raw(parse_date(text, format))};
    case TypeId::Time:
      return {raw(parse_time(text, format))};
    case TypeId::Timestamp:
      return {raw(parse_timestamp(text, format))};
    case TypeId::TimestampTz:
      return {raw(parse_timestamptz(text, format))};
    case TypeId::Interval:
      return parse_interval(text, format.interval_style).datum();
    case TypeId::Json:
      return Text::copy(arena, json::JsonText::checked(text).bytes()).datum();
    case TypeId::Jsonb:
      return Text(json::Jsonb::parse(arena, text).bytes()).datum();
    case TypeId::TimeTz:
      return {raw(parse_time_tz(text, format))};
    case TypeId::Inet:
    case TypeId::Cidr:
      return parse_inet(id, text).pack(arena);
    case TypeId::Bit:
    case TypeId::VarBit:
      return Text::copy(arena, parse_bits(text)).datum();
    case TypeId::Void:
      return {};
    default:
      break;
  }
  if (is_enum(id)) return {parse_enum(id, text, format)};
  if (is_composite(id)) return record::parse_text(id, text, format, arena);
  const TypeInfo type = type_info(id);
  if (type.element == TypeId::Invalid) throw not_supported(fmt::format("input of type {}", type.sql_name));
  return parse_array(type.element, text, format, arena).datum();
}

Datum parse_literal(Type type, std::string_view text, const FormatSettings& format, Arena& arena) {
  if (type.id != TypeId::Interval) return parse_text(type.id, text, format, arena);
  return parse_interval(text, format.interval_style, IntervalModifier::decode(type.modifier)).datum();
}

void append_text(TypeId id, Datum datum, const FormatSettings& format, std::string& out) {
  if (is_catalog_type(id)) return append_catalog_text(id, datum, format, out);
  switch (id) {
    case TypeId::Bool:
      return out.push_back(datum.low != 0 ? 't' : 'f');
    case TypeId::Int2:
    case TypeId::Int4:
    case TypeId::Int8:
    case TypeId::Oid:
      return append_integer(datum.low, out);
    case TypeId::Float4:
    case TypeId::Float8:
      return append_float(id, datum.as_double(), format.extra_float_digits, out);
    case TypeId::Numeric:
      return numeric::append_text(Numeric(datum), out);
    case TypeId::InternalChar:
      return append_internal_char(static_cast<int8_t>(datum.low), out);
    case TypeId::Bytea:
      if (format.bytea_escape) return append_escaped(Text::view_of(datum), true, out);
      return append_hex(Text::view_of(datum), out += "\\x");
    case TypeId::Uuid:
      return append_uuid(datum, out);
    case TypeId::Tid:
      return Tid::of_row_id(datum.low).append_text(out);
    case TypeId::Date:
      return append_date(static_cast<Date>(datum.low), format, out);
    case TypeId::Time:
      return append_time(static_cast<Time>(datum.low), out);
    case TypeId::Timestamp:
      return append_timestamp(static_cast<Timestamp>(datum.low), format, out);
    case TypeId::TimestampTz:
      return append_timestamptz(static_cast<TimestampTz>(datum.low), format, out);
    case TypeId::Interval:
      return append_interval(Interval::of(datum), format.interval_style, out);
    case TypeId::Jsonb:
      return json::Jsonb(Text::view_of(datum)).append_text(out);
    case TypeId::TimeTz:
      return append_time_tz(TimeTz{datum.low}, out);
    case TypeId::Inet:
    case TypeId::Cidr: {
      const Inet inet = Inet::of(datum);
      return append_inet(inet, id == TypeId::Cidr || inet.mask_bits != inet.size_bits(), out);
    }
    case TypeId::Void:
      return;
    default:
      if (is_enum(id)) return append_enum(id, datum.low, format, out);
      if (is_row_type(id)) return record::append_text(datum, format, out);
      if (type_info(id).element != TypeId::Invalid) return append_array_text(Array(datum), format, out);
      out += Text::view_of(datum);
  }
}

}  // namespace firn
