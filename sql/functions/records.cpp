// What the binder calls to build, test and take apart row values.
#include <algorithm>

#include "common/types/record.hpp"
#include "common/types/type_info.hpp"
#include "common/types/user_types.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

AnyElement make_record(Arena& arena, AnyArguments names_and_values) {
  std::vector<record::Field> fields;
  for (size_t i = 0; i < names_and_values.size(); i += 2) {
    const Argument& name = names_and_values[i];
    if (name.is_null || name.type != TypeId::Text || i + 1 == names_and_values.size()) {
      throw SqlError(SqlState::InvalidParameterValue, "arguments must be pairs of a name and a value");
    }
    const Argument& value = names_and_values[i + 1];
    fields.push_back({Text::view_of(name.datum), value.type, {value.datum, value.is_null}});
  }
  return {record::make(fields, arena)};
}

AnyElement make_empty_record(Arena& arena) { return make_record(arena, {}); }

// Only the type of `witness` counts.
AnyElement make_composite(Arena& arena, Argument witness, AnyArguments values) {
  if (!is_composite(witness.type)) throw SqlError(SqlState::DatatypeMismatch, "first argument must be a composite");
  std::vector<record::Field> fields;
  for (const Argument& value : values) fields.push_back({{}, value.type, value_of(value)});
  return {record::make(fields, arena, witness.type)};
}

AnyElement make_empty_composite(Arena& arena, Argument witness) { return make_composite(arena, witness, {}); }

// The binder's idea of the field's type is checked, since a value may be older than the definition of its type.
Value read_field(AnyElement row, int32_t position, Argument witness) {
  const record::Field field = record::field_at(row.datum, position);
  if (field.value.is_null || field.type == witness.type) return field.value;
  throw SqlError(SqlState::DatatypeMismatch, "field {} has type {}, but the query expects {}", position + int64_t{1},
                 type_name({field.type}), type_name({witness.type}));
}

AnyElement with_field_count(AnyElement row, int32_t count) {
  const ptrdiff_t actual = std::ssize(record::fields_of(row.datum));
  if (actual == count) return row;
  throw SqlError(SqlState::DatatypeMismatch, "a row has {} fields, but the query expects {}", actual, count);
}

bool all_fields_are(AnyElement row, bool null) {
  return std::ranges::all_of(record::fields_of(row.datum),
                             [&](const record::Field& field) { return field.value.is_null == null; });
}

// Brings the rows of one composite type, at any depth in a value, into line with the type's new attributes.
struct Rearrangement {
  Value apply(TypeId type, Value value) const {
    const TypeId element_type = type_info(type).element;
    if (value.is_null || (!is_composite(type) && !is_composite(element_type))) return value;
    if (is_composite(type)) return {rearranged(type, value.datum)};
    std::vector<Value> elements = Array(value.datum).elements();
    for (Value& element : elements) element = apply(element_type, element);
    return {reshape_like(value.datum, element_type, elements, arena)};
  }

  Datum rearranged(TypeId type, const Datum& row) const {
    std::vector<record::Field> fields;
    if (type != changed) fields = record::fields_of(row);
    for (record::Field& field : fields) field.value = apply(field.type, field.value);
    for (uint32_t i = 0; type == changed && i < std::min<size_t>(attributes.size(), sources.size()); ++i) {
      const Value source = sources[i];
      const record::Field added{{}, attributes[i].type.id, Value::null()};
      fields.push_back(source.is_null ? added : record::field_at(row, source.datum.low));
      if (fields.back().type == TypeId::Invalid) fields.back() = added;
    }
    return record::make(fields, arena, type);
  }

  Arena& arena;
  TypeId changed;
  std::vector<Attribute> attributes;
  Array sources;  // For each attribute its old position, or NULL.
};

Value rearrange(Arena& arena, const FormatSettings& format, AnyElement value, Oid type, const IntArray& sources) {
  const TypeId changed{raw(type)};
  return Rearrangement{arena, changed, user_types_of(format).attributes(changed), sources}.apply(value.type,
                                                                                                 {value.datum});
}

}  // namespace

void add_record_functions(Registry& registry) {
  using enum TypeId;
  registry.add<make_record>("make_record").returning(Record);
  registry.add<make_empty_record>("make_record").returning(Record);
  registry.add<make_composite>("make_composite");
  registry.add<make_empty_composite>("make_composite");
  registry.add<read_field>("record_field").taking({Record, Int4, AnyElement});
  registry.add<with_field_count>("require_field_count").taking({Record, Int4}).returning(Record);
  registry.add<all_fields_are>("record_null_test").taking({Record, Bool});
  registry.add<rearrange>("rearrange_fields");
}

}  // namespace firn::sql
