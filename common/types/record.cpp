// The layout, which is stored: a header, and for each field its type, a flag for NULL, its name and its value.
#include "common/types/record.hpp"

#include <algorithm>

#include "common/bytes.hpp"
#include "common/error.hpp"
#include "common/types/array.hpp"
#include "common/types/type_info.hpp"
#include "common/types/user_types.hpp"

namespace firn::record {
namespace {

// Each level doubles the quotes in the text form.
constexpr uint16_t max_depth = 16;

// With a field it is too long to be inline, so views of the fields outlive the Datum.
struct Header {
  TypeId type;
  uint16_t depth;  // The levels of records in it.
  uint16_t size;
};

Header header_of(const Datum& record) { return ByteReader(Text::view_of(record)).get<Header>(); }

uint16_t depth_of(TypeId type, const Value& value) {
  if (value.is_null) return 0;
  if (is_row_type(type)) return header_of(value.datum).depth;
  uint16_t depth = 0;
  if (const TypeId element_type = type_info(type).element; is_row_type(element_type)) {
    for (const Value& element : Array(value.datum).elements()) depth = std::max(depth, depth_of(element_type, element));
  }
  return depth;
}

void write_field(const Field& field, bool with_name, ByteWriter& out) {
  out.put(field.type);
  out.put(field.value.is_null);
  if (with_name) out.put_string(field.name);
  if (field.value.is_null) return;
  const Physical physical = type_info(field.type).physical;
  if (physical == Physical::Varlen) return out.put_string(Text::view_of(field.value.datum));
  out.put(field.value.datum.low);
  if (physical == Physical::Wide) out.put(field.value.datum.high);
}

Field read_field(ByteReader& in, bool with_name) {
  Field field{.type = in.get<TypeId>(), .value = {.is_null = in.get<bool>()}};
  if (with_name) field.name = in.get_string();
  if (field.value.is_null) return field;
  const Physical physical = type_info(field.type).physical;
  field.value.datum = physical == Physical::Varlen ? Text(in.get_string()).datum()
                      : physical == Physical::Wide ? in.get<Datum>()
                                                   : Datum{in.get<int64_t>()};
  return field;
}

}  // namespace

Datum make(std::span<const Field> fields, Arena& arena, TypeId type) {
  uint16_t depth = 0;
  for (const Field& field : fields) depth = std::max(depth, depth_of(field.type, field.value));
  if (++depth > max_depth) {
    throw SqlError(SqlState::ProgramLimitExceeded, "row values can be nested at most {} levels deep", max_depth);
  }
  if (fields.size() > UINT16_MAX) throw SqlError(SqlState::ProgramLimitExceeded, "row value has too many fields");
  std::string bytes;
  ByteWriter out(bytes);
  out.put(Header{type, depth, static_cast<uint16_t>(fields.size())});
  for (const Field& field : fields) {
    write_field(field, type == TypeId::Record, out);
    if (bytes.size() > Text::max_bytes) throw SqlError(SqlState::ProgramLimitExceeded, "row value is too large");
  }
  return Text::copy(arena, bytes).datum();
}

TypeId type_of(const Datum& record) { return header_of(record).type; }

std::vector<Field> fields_of(const Datum& record) {
  ByteReader in(Text::view_of(record));
  const auto header = in.get<Header>();
  std::vector<Field> fields(header.size);
  for (Field& field : fields) field = read_field(in, header.type == TypeId::Record);
  return fields;
}

std::vector<Field> named_fields_of(const Datum& record, const FormatSettings& format) {
  std::vector<Field> fields = fields_of(record);
  if (type_of(record) == TypeId::Record) return fields;
  const std::vector<Attribute> attributes = user_types_of(format).attributes(type_of(record));
  for (size_t i = 0; i < std::min(fields.size(), attributes.size()); ++i) fields[i].name = attributes[i].name;
  return fields;
}

Field field_at(const Datum& record, size_t position) {
  ByteReader in(Text::view_of(record));
  const auto header = in.get<Header>();
  if (position >= header.size) return {.type = TypeId::Invalid, .value = Value::null()};
  for (size_t i = 0; i < position; ++i) read_field(in, header.type == TypeId::Record);
  return read_field(in, header.type == TypeId::Record);
}

std::string key(const Datum& record) {
  enum Marker : char { End, Present, Null };
  std::string bytes;
  for (const Field& field : fields_of(record)) {
    bytes.push_back(field.value.is_null ? Null : Present);
    if (field.value.is_null) continue;
    append_key(is_integral(type_info(field.type).physical) ? TypeId::Int8 : field.type, field.value.datum, bytes);
  }
  bytes.push_back(End);
  return bytes;
}

}  // namespace firn::record
