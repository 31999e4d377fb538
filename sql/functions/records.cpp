// What the binder calls to build and test row values.
#include <algorithm>

#include "common/types/record.hpp"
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

bool all_fields_are(AnyElement row, bool null) {
  return std::ranges::all_of(record::fields_of(row.datum),
                             [&](const record::Field& field) { return field.value.is_null == null; });
}

}  // namespace

void add_record_functions(Registry& registry) {
  registry.add<make_record>("make_record").returning(TypeId::Record);
  registry.add<make_empty_record>("make_record").returning(TypeId::Record);
  registry.add<all_fields_are>("record_null_test").taking({TypeId::Record, TypeId::Bool});
}

}  // namespace firn::sql
