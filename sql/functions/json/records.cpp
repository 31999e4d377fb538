// json_populate_record() and its kin. The binder turns json_to_record() into these.
#include <algorithm>

#include "common/types/record.hpp"
#include "common/types/type_info.hpp"
#include "common/types/user_types.hpp"
#include "sql/functions/json/json_types.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

// Reads values of SQL types from the parts of a document.
template <class Document>
class Populator {
 public:
  Populator(Arena& arena, const FormatSettings& format) : arena_(arena), format_(format) {}

  // The fields that the object does not mention are those of `base`.
  Datum row(TypeId type, const Value& base, Document object) {
    if (object.kind() != json::Kind::Object) {
      throw SqlError(SqlState::InvalidParameterValue, "cannot make a row from a JSON {}", kind_name(object.kind()));
    }
    if (!base.is_null) type = record::type_of(base.datum);
    if (!is_composite(type) && base.is_null) throw not_supported("filling a record whose fields are not known");
    std::vector<record::Field> fields;
    if (!base.is_null) fields = record::named_fields_of(base.datum, format_);
    const std::vector<Attribute> attributes =
        is_composite(type) ? user_types_of(format_).attributes(type) : std::vector<Attribute>();
    for (size_t i = fields.size(); i < attributes.size(); ++i)
      fields.push_back({attributes[i].name, attributes[i].type.id, Value::null()});
    for (size_t i = 0; i < fields.size(); ++i) {
      record::Field& field = fields[i];
      const bool is_declared = i < attributes.size() && attributes[i].type.id == field.type;
      if (const auto part = object.find(field.name))
        field.value = value(is_declared ? attributes[i].type : Type{field.type}, field.value, *part);
    }
    return record::make(fields, arena_, type);
  }

 private:
  Value value(Type type, const Value& base, Document part) {
    if (part.kind() == json::Kind::Null) return Value::null();
    if (type.id == TypeId::Json || type.id == TypeId::Jsonb)
      return {parse_text(type.id, whole_text(part), format_, arena_)};
    const TypeId element = type_info(type.id).element;
    if (part.kind() != json::Kind::String) {
      if (is_row_type(type.id)) return {row(type.id, base, part)};
      if (element != TypeId::Invalid) return {array({element, type.modifier}, part)};
    }
    return {fit_modifier(type, parse_literal(type, part.unquoted(), format_, arena_), false, arena_)};
  }

  static std::string whole_text(Document part) {
    if constexpr (std::is_same_v<Document, Jsonb>) {
      std::string text;
      part.append_text(text);
      return text;
    } else {
      return std::string(part.bytes());
    }
  }

  // The first elements show the dimensions.
  Datum array(Type element, Document whole) {
    std::vector<Dimension> dimensions;
    for (Document first = whole; first.kind() == json::Kind::Array; first = first.element(0)) {
      dimensions.push_back({static_cast<int32_t>(first.size())});
      Array::checked_size(dimensions);
      if (first.size() == 0) break;
    }
    if (dimensions.empty()) throw not_an_array();
    std::vector<Value> values;
    collect(element, whole, dimensions, values);
    return Array::make(arena_, element.id, dimensions, values).datum();
  }

  void collect(Type element, Document part, std::span<const Dimension> dimensions, std::vector<Value>& values) {
    if (dimensions.empty()) return values.push_back(value(element, Value::null(), part));
    if (part.kind() != json::Kind::Array) throw not_an_array();
    const std::vector<Document> children = part.elements();
    if (std::ssize(children) != dimensions[0].length) {
      throw SqlError(SqlState::InvalidTextRepresentation, "malformed JSON array")
          .detail("The sub-arrays differ in length.");
    }
    for (const Document child : children) collect(element, child, dimensions.subspan(1), values);
  }

  static SqlError not_an_array() { return {SqlState::InvalidTextRepresentation, "expected JSON array"}; }

  Arena& arena_;
  const FormatSettings& format_;
};

void require_row_type(const Argument& base) {
  if (!is_row_type(base.type)) throw SqlError(SqlState::DatatypeMismatch, "first argument must be a row type");
}

template <class Document>
Value populate_record(Arena& arena, const FormatSettings& format, Argument base, std::optional<Document> object) {
  require_row_type(base);
  return object ? Value{Populator<Document>(arena, format).row(base.type, value_of(base), *object)} : value_of(base);
}

template <class Document>
void populate_records(Rows<AnyElement> rows, Arena& arena, const FormatSettings& format, Argument base,
                      Document objects) {
  require_row_type(base);
  if (objects.kind() != json::Kind::Array) {
    throw SqlError(SqlState::InvalidParameterValue, "cannot make rows from a JSON {}", kind_name(objects.kind()));
  }
  if (base.type == TypeId::Record && base.is_null) throw not_supported("filling a record whose fields are not known");
  for (const Document object : objects.elements())
    rows.emit({Populator<Document>(arena, format).row(base.type, value_of(base), object)});
}

// A call with a column definition list is bound as one of the above.
AnyElement without_definition(AnyElement) { throw not_supported("filling a record whose fields are not known"); }

}  // namespace

void add_json_records(Registry& registry) {
  registry.add<populate_record<JsonText>>("json_populate_record");
  registry.add<populate_record<Jsonb>>("jsonb_populate_record");
  registry.add<populate_records<JsonText>>("json_populate_recordset");
  registry.add<populate_records<Jsonb>>("jsonb_populate_recordset");
  registry.add<without_definition>("json_to_record")
      .taking({TypeId::Json})
      .returning(TypeId::Record)
      .alias("json_to_recordset");
  registry.add<without_definition>("jsonb_to_record")
      .taking({TypeId::Jsonb})
      .returning(TypeId::Record)
      .alias("jsonb_to_recordset");
}

}  // namespace firn::sql
