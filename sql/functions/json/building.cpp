// Making JSON from SQL values. Each function writes json text, and its jsonb twin parses that.
#include "common/types/ascii.hpp"
#include "common/types/record.hpp"
#include "common/types/type_info.hpp"
#include "sql/functions/json/json_types.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/variadic.hpp"

namespace firn::sql {
namespace {

using std::string_view;

// Dates are in XML Schema's form whatever the DateStyle: 2024-06-01T08:30:00+02:00.
std::string scalar_text(const Argument& value, FormatSettings format) {
  if (value.type == TypeId::Bool) return value.datum.low != 0 ? "true" : "false";
  format.date_style = DateStyle::Iso;
  std::string text;
  append_text(value.type, value.datum, format, text);
  const size_t space = text.find(' ');
  if ((value.type != TypeId::Timestamp && value.type != TypeId::TimestampTz) || space == std::string::npos) return text;
  text[space] = 'T';
  const size_t end = std::min(text.find(' '), text.size());
  return value.type == TypeId::TimestampTz && text[end - 3] != ':' ? text.insert(end, ":00") : text;
}

class Writer {
 public:
  explicit Writer(const FormatSettings& format) : format_(format) {}

  Writer& raw(string_view text) {
    check_text_size(out_.append(text).size());
    return *this;
  }
  // Writes `separator` unless this is the first item.
  Writer& item(string_view separator) { return raw(std::exchange(has_items_, true) ? separator : ""); }

  Writer& value(const Argument& value) {
    if (value.is_null) return raw("null");
    if (type_info(value.type).element != TypeId::Invalid) return array(Array(value.datum), ",");
    if (is_row_type(value.type)) return row(value.datum, ",");
    const std::string text = scalar_text(value, format_);
    const bool is_number =
        type_info(value.type).category == 'N' && value.type != TypeId::Oid && ascii::is_digit(text.back());
    if (is_number || value.type == TypeId::Bool || value.type == TypeId::Json || value.type == TypeId::Jsonb)
      return raw(text);
    json::append_string(text, out_);
    return *this;
  }

  Writer& member(const Argument& key, const Argument& content) {
    if (key.is_null) throw SqlError(SqlState::InvalidParameterValue, "object key must not be null");
    if (type_info(key.type).element != TypeId::Invalid || is_row_type(key.type) || key.type == TypeId::Json ||
        key.type == TypeId::Jsonb) {
      throw SqlError(SqlState::InvalidParameterValue, "key value must be scalar, not array, composite, or json");
    }
    json::append_string(scalar_text(key, format_), item(", ").out_);
    return raw(" : ").value(content);
  }

  Writer& array(const Array& array, string_view outer_separator) {
    uint32_t next = 0;
    return array.size() == 0 ? raw("[]") : nested(array, 0, next, outer_separator);
  }

  Writer& row(const Datum& row, string_view separator) {
    raw("{");
    string_view before;
    for (const record::Field& field : record::named_fields_of(row, format_)) {
      json::append_string(field.name, raw(std::exchange(before, separator)).out_);
      raw(":").value({field.value.datum, field.value.is_null, field.type});
    }
    return raw("}");
  }

  OwnedJson finish(string_view closing = {}) { return std::move(raw(closing).out_); }

 private:
  Writer& nested(const Array& array, uint32_t depth, uint32_t& next, string_view separator) {
    if (depth == array.rank()) {
      const Value element = array[next++];
      return value({element.datum, element.is_null, array.element_type()});
    }
    for (int32_t i = 0; i < array.dimension(depth).length; ++i)
      raw(i == 0 ? "[" : separator).nested(array, depth + 1, next, ",");
    return raw("]");
  }

  const FormatSettings& format_;
  std::string out_;
  bool has_items_ = false;
};

OwnedJson any_to_json(const FormatSettings& format, AnyElement value) {
  return Writer(format).value({value.datum, false, value.type}).finish();
}

OwnedJson array_to_json(const FormatSettings& format, Array array, bool pretty) {
  return Writer(format).array(array, pretty ? ",\n " : ",").finish();
}

OwnedJson row_to_json(const FormatSettings& format, AnyElement row, bool pretty) {
  return Writer(format).row(row.datum, pretty ? ",\n " : ",").finish();
}

OwnedJson build_array(const FormatSettings& format, AnyArguments values) {
  Writer writer(format);
  writer.raw("[");
  for (const Argument& value : values) writer.item(", ").value(value);
  return writer.finish("]");
}

OwnedJson build_object(const FormatSettings& format, AnyArguments values) {
  if (values.size() % 2 != 0)
    throw SqlError(SqlState::InvalidParameterValue, "argument list must have even number of elements");
  Writer writer(format);
  writer.raw("{");
  for (size_t i = 0; i < values.size(); i += 2) writer.member(values[i], values[i + 1]);
  return writer.finish("}");
}

OwnedJson empty_array(const FormatSettings& format) { return build_array(format, {}); }
OwnedJson empty_object(const FormatSettings& format) { return build_object(format, {}); }

Argument key_at(const TextArray& array, uint32_t index) {
  if (array[index].is_null) throw SqlError(SqlState::NullValueNotAllowed, "null value not allowed for object key");
  return {array[index].datum, false, TypeId::Text};
}

Argument text_at(const TextArray& array, uint32_t index) {
  return {array[index].datum, array[index].is_null, TypeId::Text};
}

OwnedJson object_of_pairs(const FormatSettings& format, TextArray pairs) {
  if (pairs.rank() > 2 || pairs.size() % 2 != 0 || (pairs.rank() == 2 && pairs.dimension(1).length != 2)) {
    throw SqlError(SqlState::ArraySubscriptError, "array must hold pairs of key and value");
  }
  std::vector<Argument> values;
  for (uint32_t i = 0; i < pairs.size(); ++i) values.push_back(i % 2 == 0 ? key_at(pairs, i) : text_at(pairs, i));
  return build_object(format, values);
}

OwnedJson object_of_lists(const FormatSettings& format, TextArray keys, TextArray contents) {
  if (keys.rank() > 1 || contents.rank() > 1 || keys.size() != contents.size())
    throw SqlError(SqlState::ArraySubscriptError, "mismatched array dimensions");
  std::vector<Argument> values;
  for (uint32_t i = 0; i < keys.size(); ++i) values.insert(values.end(), {key_at(keys, i), text_at(contents, i)});
  return build_object(format, values);
}

std::optional<OwnedJson> collect_array(Group<Argument> group) {
  if (group.rows.empty()) return {};
  const bool breaks_lines = type_info(group.types[0]).element != TypeId::Invalid || is_row_type(group.types[0]);
  Writer writer(group.environment.format());
  writer.raw("[");
  group.for_each(
      [&](const Argument& value) { writer.item(breaks_lines && !value.is_null ? ", \n " : ", ").value(value); });
  return writer.finish("]");
}

std::optional<OwnedJson> collect_object(Group<Argument, Argument> group) {
  if (group.rows.empty()) return {};
  Writer writer(group.environment.format());
  writer.raw("{ ");
  group.for_each([&](const Argument& key, const Argument& value) { writer.member(key, value); });
  return writer.finish(" }");
}

template <auto body, class... Parameters>
Jsonb parsed(Arena& arena, const FormatSettings& format, Parameters... arguments) {
  return Jsonb::parse(arena, body(format, arguments...));
}

template <auto body, class... Columns>
std::optional<Jsonb> parsed_aggregate(Group<Columns...> group) {
  const std::optional<OwnedJson> text = body(group);
  return text ? std::optional(Jsonb::parse(group.arena, *text)) : std::nullopt;
}

}  // namespace

void add_json_building(Registry& registry) {
  registry.add<any_to_json>("to_json");
  registry.add<parsed<any_to_json, AnyElement>>("to_jsonb");
  registry.add<array_to_json>("array_to_json").defaults({"false"});
  registry.add<row_to_json>("row_to_json").taking({TypeId::Record, TypeId::Bool}).defaults({"false"});
  add_variadic<build_array>(registry, "json_build_array");
  registry.add<empty_array>("json_build_array");
  add_variadic<parsed<build_array, AnyArguments>>(registry, "jsonb_build_array");
  registry.add<parsed<empty_array>>("jsonb_build_array");
  add_variadic<build_object>(registry, "json_build_object");
  registry.add<empty_object>("json_build_object");
  add_variadic<parsed<build_object, AnyArguments>>(registry, "jsonb_build_object");
  registry.add<parsed<empty_object>>("jsonb_build_object");
  registry.add<object_of_pairs>("json_object");
  registry.add<object_of_lists>("json_object");
  registry.add<parsed<object_of_pairs, TextArray>>("jsonb_object");
  registry.add<parsed<object_of_lists, TextArray, TextArray>>("jsonb_object");
  registry.add<collect_array>("json_agg").volatility(Volatility::Stable);
  registry.add<parsed_aggregate<collect_array, Argument>>("jsonb_agg").volatility(Volatility::Stable);
  for (const Registry::Entry& entry :
       {registry.add<collect_object>("json_object_agg"),
        registry.add<parsed_aggregate<collect_object, Argument, Argument>>("jsonb_object_agg")}) {
    entry.taking({TypeId::Any, TypeId::Any}).volatility(Volatility::Stable);
  }
}

}  // namespace firn::sql
