// What PL/pgSQL is lowered to where it works on values whose structure is known only at run time.
#include <algorithm>

#include "common/types/record.hpp"
#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {

namespace {

int32_t record_width(AnyElement row) { return static_cast<int32_t>(record::fields_of(row.datum).size()); }

// NULL if there is no such field. One of another type than `like` is converted through its text.
Value record_field_like(Arena& arena, const FormatSettings& format, std::optional<AnyElement> row,
                        std::optional<int32_t> position, Argument like) {
  if (!row || !position || *position < 0) return Value::null();
  const record::Field field = record::field_at(row->datum, *position);
  if (field.type == TypeId::Invalid || field.value.is_null) return Value::null();
  if (field.type == like.type) return field.value;
  std::string text;
  append_text(field.type, field.value.datum, format, text);
  return {parse_text(like.type, text, format, arena)};
}

AnyElement record_with_field(Arena& arena, const FormatSettings& format, std::optional<AnyElement> row,
                             std::optional<std::string_view> name, std::optional<std::string_view> text) {
  if (!row) throw SqlError(SqlState::ObjectNotInPrerequisiteState, "record is not assigned yet");
  std::vector<record::Field> fields = record::named_fields_of(row->datum, format);
  const auto field = std::ranges::find(fields, name.value_or(""), &record::Field::name);
  if (field == fields.end()) throw SqlError(SqlState::UndefinedColumn, "record has no field \"{}\"", name.value_or(""));
  field->value = text ? Value{parse_text(field->type, *text, format, arena)} : Value::null();
  return {record::make(fields, arena, record::type_of(row->datum))};
}

void array_slices(Rows<Array> rows, Array array, int32_t rank) {
  if (rank < 1 || static_cast<uint32_t>(rank) > array.rank()) {
    throw SqlError(SqlState::ArraySubscriptError, "slice dimension ({}) is out of the valid range 0..{}", rank,
                   array.rank());
  }
  const std::vector<Dimension> all = array.dimensions();
  const std::span<const Dimension> dimensions = std::span(all).last(rank);
  const std::vector<Value> elements = array.elements();
  const size_t size = Array::checked_size(dimensions);
  for (size_t first = 0; first < elements.size(); first += size) {
    Arena arena;
    rows.emit(Array::make(arena, array.element_type(), dimensions, std::span(elements).subspan(first, size)));
  }
}

}  // namespace

void add_routine_support(Registry& registry) {
  registry.add<record_width>("record_width").taking({TypeId::Record});
  registry.add<record_field_like>("record_field_like").taking({TypeId::Record, TypeId::Int4, TypeId::AnyElement});
  registry.add<record_with_field>("record_with_field")
      .taking({TypeId::Record, TypeId::Text, TypeId::Text})
      .returning(TypeId::Record);
  registry.add<array_slices>("array_slices");
}

}  // namespace firn::sql
