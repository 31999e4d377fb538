// Values in the binary format of PostgreSQL's protocol.
#include "common/ids.hpp"
#include "common/types/array.hpp"
#include "common/types/big_endian.hpp"
#include "common/types/bit_string.hpp"
#include "common/types/datetime/datetime.hpp"
#include "common/types/datetime/time_with_zone.hpp"
#include "common/types/network.hpp"
#include "common/types/numeric/numeric.hpp"
#include "common/types/record.hpp"
#include "common/types/scalar_text.hpp"
#include "common/types/tid.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

// The first byte of a jsonb value, before its text.
constexpr char jsonb_version = 1;

Datum read_array(TypeId element, BigEndianReader& in, const FormatSettings& format, Arena& arena) {
  const auto rank = in.get<uint32_t>();
  const auto flags = in.get<uint32_t>();
  if (rank > Array::max_dimensions || flags > 1)
    throw SqlError(SqlState::InvalidBinaryRepresentation, "invalid array header");
  if (const auto oid = in.get<uint32_t>(); oid != raw(element) && type_kind(TypeId{oid}) != TypeKind::Domain) {
    throw SqlError(SqlState::DatatypeMismatch, "binary data has array element type {} instead of expected {}", oid,
                   raw(element));
  }
  Dimension storage[Array::max_dimensions];
  const std::span dimensions(storage, rank);
  for (Dimension& dimension : dimensions) dimension = {in.get<int32_t>(), in.get<int32_t>()};
  const uint32_t size = Array::checked_size(dimensions);
  // Each element takes at least the four bytes of its size, which bounds what a message can make us allocate.
  BigEndianReader(in).get_bytes(size * sizeof(int32_t));
  const std::span elements(arena.allocate_array<Value>(size), size);
  for (Value& value : elements) {
    const auto size_bytes = in.get<int32_t>();
    value = size_bytes == -1 ? Value::null() : Value{parse_binary(element, in.get_bytes(size_bytes), format, arena)};
  }
  return Array::make(arena, element, dimensions, elements).datum();
}

void append_array(const Array& array, const FormatSettings& format, std::string& out) {
  append_big_endian(array.rank(), out);
  append_big_endian<uint32_t>(array.has_nulls(), out);
  append_big_endian(raw(array.element_type()), out);
  for (const Dimension dimension : array.dimensions()) {
    append_big_endian(dimension.length, out);
    append_big_endian(dimension.lower, out);
  }
  std::string bytes;
  for (uint32_t i = 0; i < array.size(); ++i) {
    const Value element = array[i];
    bytes.clear();
    if (!element.is_null) append_binary(array.element_type(), element.datum, format, bytes);
    append_big_endian(element.is_null ? -1 : static_cast<int32_t>(bytes.size()), out);
    out += bytes;
  }
}

Datum read_datetime(TypeId id, BigEndianReader& in) {
  if (id == TypeId::Date) {
    const auto date = static_cast<Date>(in.get<int32_t>());
    return {raw(is_finite(date) ? checked_date(raw(date)) : date)};
  }
  const auto micros = in.get<int64_t>();
  if (id == TypeId::Interval) return Interval{micros, in.get<int32_t>(), in.get<int32_t>()}.datum();
  const bool is_time = id == TypeId::Time || id == TypeId::TimeTz;
  if (is_time && (micros < 0 || micros > micros_per_day)) throw out_of_range("time");
  if (id == TypeId::TimeTz) return {raw(make_time_tz(Time{micros}, -std::max(in.get<int32_t>(), -INT32_MAX)))};
  if (is_finite(static_cast<Timestamp>(micros))) checked_timestamp(micros);
  return {micros};
}

Datum read(TypeId id, BigEndianReader& in, const FormatSettings& format, Arena& arena) {
  switch (id) {
    case TypeId::Bool:
      return {in.get<uint8_t>() != 0};
    case TypeId::InternalChar:
      return {in.get<int8_t>()};
    case TypeId::Int2:
      return {in.get<int16_t>()};
    case TypeId::Int4:
      return {in.get<int32_t>()};
    case TypeId::Int8:
      return {in.get<int64_t>()};
    case TypeId::Oid:
    case TypeId::RegProc:
    case TypeId::RegProcedure:
    case TypeId::RegClass:
    case TypeId::RegType:
    case TypeId::RegNamespace:
    case TypeId::RegRole:
    case TypeId::Xid:
      return {in.get<uint32_t>()};
    case TypeId::Tid:
      return {Tid{in.get<uint32_t>(), in.get<uint16_t>()}.row_id()};
    case TypeId::Float4:
      return Datum::of_double(std::bit_cast<float>(in.get<uint32_t>()));
    case TypeId::Float8:
      return {in.get<int64_t>()};
    case TypeId::Numeric:
      return numeric::read_binary(arena, in).datum();
    case TypeId::Bytea:
      return Text::copy(arena, in.get_rest()).datum();
    case TypeId::Uuid: {
      Datum uuid;
      std::memcpy(&uuid, in.get_bytes(sizeof uuid).data(), sizeof uuid);
      return uuid;
    }
    case TypeId::Date:
    case TypeId::Time:
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
    case TypeId::TimeTz:
    case TypeId::Interval:
      return read_datetime(id, in);
    case TypeId::Inet:
    case TypeId::Cidr:
      return read_binary_inet(id, in).pack(arena);
    case TypeId::Bit:
    case TypeId::VarBit:
      return Text::copy(arena, read_binary_bits(in)).datum();
    case TypeId::Jsonb:
      if (in.get<char>() != jsonb_version)
        throw SqlError(SqlState::InvalidBinaryRepresentation, "unsupported jsonb version number");
      break;
    default:
      break;
  }
  if (const TypeId element = type_info(id).element; element != TypeId::Invalid)
    return read_array(element, in, format, arena);
  if (is_composite(id)) return record::read_binary(id, in, format, arena);
  const std::string_view text = in.get_rest();
  check_utf8(text);
  return parse_text(id, text, format, arena);
}

}  // namespace

Datum parse_binary(TypeId id, std::string_view bytes, const FormatSettings& format, Arena& arena) {
  BigEndianReader in(bytes);
  const Datum datum = read(id, in, format, arena);
  if (in.bytes_left() > 0) {
    throw SqlError(SqlState::InvalidBinaryRepresentation, "incorrect binary data format for type {}",
                   type_info(id).sql_name);
  }
  return datum;
}

void append_binary(TypeId id, Datum datum, const FormatSettings& format, std::string& out) {
  switch (id) {
    case TypeId::Bool:
    case TypeId::InternalChar:
      return out.push_back(static_cast<char>(datum.low));
    case TypeId::Int2:
      return append_big_endian(static_cast<int16_t>(datum.low), out);
    case TypeId::Int4:
    case TypeId::Oid:
    case TypeId::RegProc:
    case TypeId::RegProcedure:
    case TypeId::RegClass:
    case TypeId::RegType:
    case TypeId::RegNamespace:
    case TypeId::RegRole:
    case TypeId::Xid:
    case TypeId::Date:
      return append_big_endian(static_cast<int32_t>(datum.low), out);
    case TypeId::Int8:
    case TypeId::Float8:
    case TypeId::Time:
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
      return append_big_endian(datum.low, out);
    case TypeId::Float4:
      return append_big_endian(std::bit_cast<uint32_t>(static_cast<float>(datum.as_double())), out);
    case TypeId::Tid:
      append_big_endian(Tid::of_row_id(datum.low).block, out);
      return append_big_endian(Tid::of_row_id(datum.low).offset, out);
    case TypeId::Numeric:
      return numeric::append_binary(Numeric(datum), out);
    case TypeId::Interval:
      append_big_endian(Interval::of(datum).micros, out);
      append_big_endian(Interval::of(datum).days, out);
      return append_big_endian(Interval::of(datum).months, out);
    case TypeId::Uuid:
      out.append(reinterpret_cast<const char*>(&datum), sizeof datum);
      return;
    case TypeId::Jsonb:
      return append_text(id, datum, {}, out += jsonb_version);
    case TypeId::TimeTz:
      append_big_endian(raw(local_time(TimeTz{datum.low})), out);
      return append_big_endian(-seconds_east_of(TimeTz{datum.low}), out);
    case TypeId::Inet:
    case TypeId::Cidr:
      return append_binary_inet(id, Inet::of(datum), out);
    case TypeId::Bit:
    case TypeId::VarBit:
      return append_binary_bits(Text::view_of(datum), out);
    case TypeId::Bytea:
      out += Text::view_of(datum);
      return;
    default:
      if (type_info(id).element != TypeId::Invalid) return append_array(Array(datum), format, out);
      if (is_row_type(id)) return record::append_binary(datum, format, out);
      append_text(id, datum, format, out);
  }
}

}  // namespace firn
