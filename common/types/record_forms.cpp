// The text and binary forms of records.
#include <optional>

#include "common/types/ascii.hpp"
#include "common/types/big_endian.hpp"
#include "common/types/record.hpp"
#include "common/types/type_info.hpp"
#include "common/types/user_types.hpp"

namespace firn::record {
namespace {

class RecordScanner {
 public:
  explicit RecordScanner(std::string_view text) : text_(text), rest_(text) {
    ascii::take_while(rest_, ascii::is_space);
    expect('(', "A row starts with \"(\".");
  }

  // Nothing for NULL.
  std::optional<std::string> next_field() {
    if (!std::exchange(at_first_, false)) expect(',', "There are too few fields.");
    if (at_delimiter()) return std::nullopt;
    std::string field;
    for (bool quoted = false; quoted || !at_delimiter();) {
      const char c = take_character();
      if (c != '"' || (quoted && ascii::take(rest_, '"'))) {
        field += c == '\\' ? take_character() : c;
      } else {
        quoted = !quoted;
      }
    }
    return field;
  }

  void finish() {
    expect(')', "There are too many fields.");
    if (!ascii::trim(rest_).empty()) throw malformed("There is text after the last \")\".");
  }

 private:
  SqlError malformed(std::string_view reason) const {
    return SqlError(SqlState::InvalidTextRepresentation, "malformed record literal: \"{}\"", text_)
        .detail("{}", reason);
  }
  void expect(char c, std::string_view reason) {
    if (!ascii::take(rest_, c)) throw malformed(reason);
  }
  bool at_delimiter() const { return rest_.starts_with(',') || rest_.starts_with(')'); }
  char take_character() {
    if (rest_.empty()) throw malformed("The text ends too early.");
    return std::exchange(rest_, rest_.substr(1)).front();
  }

  const std::string_view text_;
  std::string_view rest_;
  bool at_first_ = true;
};

Field null_field(const Attribute& attribute) { return {attribute.name, attribute.type.id, Value::null()}; }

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

Datum parse_text(TypeId type, std::string_view text, const FormatSettings& format, Arena& arena) {
  RecordScanner scanner(text);
  std::vector<Field> fields;
  for (const Attribute& attribute : user_types_of(format).attributes(type)) {
    Field& field = fields.emplace_back(null_field(attribute));
    if (const std::optional<std::string> written = scanner.next_field()) {
      field.value = {
          fit_modifier(attribute.type, parse_literal(attribute.type, *written, format, arena), false, arena)};
    }
  }
  scanner.finish();
  return make(fields, arena, type);
}

Datum read_binary(TypeId type, BigEndianReader& in, const FormatSettings& format, Arena& arena) {
  const std::vector<Attribute> attributes = user_types_of(format).attributes(type);
  if (const auto count = in.get<uint32_t>(); count != attributes.size()) {
    throw SqlError(SqlState::DatatypeMismatch, "wrong number of columns: {}, expected {}", count, attributes.size());
  }
  std::vector<Field> fields;
  for (const Attribute& attribute : attributes) {
    Field& field = fields.emplace_back(null_field(attribute));
    if (const TypeId sent{in.get<uint32_t>()}; sent != field.type && sent != attribute.type.declared_id()) {
      throw SqlError(SqlState::DatatypeMismatch, "binary data has type {} instead of expected {} in field {}",
                     raw(sent), raw(field.type), fields.size());
    }
    const auto size_bytes = in.get<int32_t>();
    if (size_bytes == -1) continue;
    const Datum datum = parse_binary(field.type, in.get_bytes(size_bytes), format, arena);
    field.value = {fit_modifier(attribute.type, datum, false, arena)};
  }
  return make(fields, arena, type);
}

void append_text(const Datum& record, const FormatSettings& format, std::string& out) {
  const size_t start = out.size();
  out += '(';
  std::string_view separator;
  for (const Field& field : fields_of(record)) {
    out += std::exchange(separator, ",");
    if (field.value.is_null) continue;
    std::string text;
    firn::append_text(field.type, field.value.datum, format, text);
    append_quoted(text, out);
    if (out.size() - start > Text::max_bytes) throw SqlError(SqlState::ProgramLimitExceeded, "row value is too large");
  }
  out += ')';
}

void append_binary(const Datum& record, const FormatSettings& format, std::string& out) {
  const std::vector<Field> fields = fields_of(record);
  append_big_endian(static_cast<int32_t>(fields.size()), out);
  // Clients expect the oids that pg_attribute has, which may be domains'.
  const bool is_declared = is_composite(type_of(record)) && format.user_types != nullptr;
  const std::vector<Attribute> attributes =
      is_declared ? format.user_types->attributes(type_of(record)) : std::vector<Attribute>();
  for (size_t i = 0; i < fields.size(); ++i) {
    const Field& field = fields[i];
    const bool is_current = i < attributes.size() && attributes[i].type.id == field.type;
    std::string bytes;
    if (!field.value.is_null) firn::append_binary(field.type, field.value.datum, format, bytes);
    append_big_endian(raw(is_current ? attributes[i].type.declared_id() : field.type), out);
    append_big_endian(field.value.is_null ? -1 : static_cast<int32_t>(bytes.size()), out);
    out += bytes;
  }
}

}  // namespace firn::record
