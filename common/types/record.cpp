#include "common/types/record.hpp"

#include <algorithm>

#include "common/bytes.hpp"
#include "common/error.hpp"
#include "common/ids.hpp"
#include "common/types/array.hpp"
#include "common/types/big_endian.hpp"
#include "common/types/type_info.hpp"

namespace firn::record {
namespace {

// Each level doubles the quotes in the text form.
constexpr uint8_t max_depth = 16;

bool is_varlen(TypeId type) { return type_info(type).physical == Physical::Varlen; }

// A record's first byte counts the levels of records in it.
uint8_t depth_of(TypeId type, const Value& value) {
  if (value.is_null) return 0;
  if (type == TypeId::Record) return static_cast<uint8_t>(Text::view_of(value.datum)[0]);
  uint8_t depth = 0;
  if (type_info(type).element == TypeId::Record) {
    for (const Value& element : Array(value.datum).elements())
      depth = std::max(depth, depth_of(TypeId::Record, element));
  }
  return depth;
}

void check_size(const std::string& bytes) {
  if (bytes.size() > Text::max_bytes) throw SqlError(SqlState::ProgramLimitExceeded, "row value is too large");
}

void append_quoted(std::string_view text, std::string& out) {
  if (!text.empty() && text.find_first_of("\"\\(), \t\n\r\v\f") == std::string_view::npos) {
    out += text;
    return;
  }
  out += '"';
  for (char c : text) out.append(c == '"' || c == '\\' ? 2 : 1, c);
  out += '"';
}

}  // namespace

Datum make(std::span<const Field> fields, Arena& arena) {
  uint8_t depth = 0;
  for (const Field& field : fields) depth = std::max(depth, depth_of(field.type, field.value));
  if (++depth > max_depth) {
    throw SqlError(SqlState::ProgramLimitExceeded, "row values can be nested at most {} levels deep", max_depth);
  }
  std::string bytes;
  ByteWriter out(bytes);
  out.put(depth);
  for (const auto& [name, type, value] : fields) {
    out.put_string(name);
    out.put(type);
    out.put(value.is_null);
    if (!value.is_null && is_varlen(type)) {
      out.put_string(Text::view_of(value.datum));
    } else {
      out.put(value.is_null ? 0 : value.datum.low);
      out.put(value.is_null || type_info(type).physical != Physical::Wide ? 0 : value.datum.high);
    }
    check_size(bytes);
  }
  return Text::copy(arena, bytes).datum();
}

// A record with a field is never inline, so the views outlive the Datum.
std::vector<Field> fields_of(const Datum& record) {
  std::vector<Field> fields;
  for (ByteReader in(Text::view_of(record).substr(1)); !in.at_end();) {
    Field field{in.get_string(), in.get<TypeId>(), {.is_null = in.get<bool>()}};
    field.value.datum = !field.value.is_null && is_varlen(field.type) ? Text(in.get_string()).datum() : in.get<Datum>();
    fields.push_back(field);
  }
  return fields;
}

void append_text(const Datum& record, const FormatSettings& format, std::string& out) {
  out += '(';
  std::string_view separator;
  for (const Field& field : fields_of(record)) {
    out += std::exchange(separator, ",");
    if (field.value.is_null) continue;
    std::string text;
    firn::append_text(field.type, field.value.datum, format, text);
    append_quoted(text, out);
    check_size(out);
  }
  out += ')';
}

void append_binary(const Datum& record, std::string& out) {
  const std::vector<Field> fields = fields_of(record);
  append_big_endian(static_cast<int32_t>(fields.size()), out);
  for (const Field& field : fields) {
    std::string bytes;
    if (!field.value.is_null) firn::append_binary(field.type, field.value.datum, bytes);
    append_big_endian(raw(field.type), out);
    append_big_endian(field.value.is_null ? -1 : static_cast<int32_t>(bytes.size()), out);
    out += bytes;
  }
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
