#include "codegen/emit/tuple_layout.hpp"

#include <algorithm>

namespace firn::codegen {

Field::Field(Type type, bool nullable, uint32_t offset)
    : type_(type),
      nullable_(nullable),
      offset_(offset),
      value_bytes_(physical_of(type) == Physical::Float32 ? sizeof(double) : width_bytes(physical_of(type))) {}

void Field::store(Builder& b, Word tuple, const SqlValue& value) const {
  if (value_bytes_ == sizeof(Datum)) {
    b.store(tuple, offset_, value.low);
    b.store(tuple, offset_ + offsetof(Datum, high), value.high);
  } else {
    b.store(tuple, offset_, uses_low_word(type_) ? value.low : value.high, value_bytes_);
  }
  if (nullable_) b.store(tuple, offset_ + value_bytes_, value.is_null, 1);
}

SqlValue Field::load(Builder& b, Word tuple) const {
  const Word is_null = nullable_ ? b.load(tuple, offset_ + value_bytes_, 1) : 0;
  if (value_bytes_ == sizeof(Datum)) {
    return {type_, b.load(tuple, offset_), b.load(tuple, offset_ + offsetof(Datum, high)), is_null};
  }
  const Word word = b.load(tuple, offset_, value_bytes_);
  return SqlValue::of_type(type_, word, word, is_null);
}

Field TupleLayout::add(Type type, bool nullable) {
  const Field field(type, nullable, end_);
  end_ = field.end();
  return field;
}

uint32_t TupleLayout::add_bytes(uint32_t size_bytes) {
  const uint32_t offset = (end_ + 7) & ~7U;
  end_ = offset + size_bytes;
  return offset;
}

void TupleLayout::add_columns(const Emitter& e, const sql::ColumnSet& columns, const sql::ColumnSet& never_null) {
  for (const sql::ColumnId id : columns) {
    if (std::ranges::find(columns_, id, &Column::id) != columns_.end()) continue;
    columns_.push_back({id, add(e.type(id), !never_null.contains(id)), true});
  }
}

void TupleLayout::store_columns(Emitter& e, Word tuple) const {
  for (const Column& column : columns_) {
    if (column.stored) column.field.store(e.b(), tuple, e.column(column.id));
  }
}

void TupleLayout::bind_columns(Emitter& e, Word tuple) const {
  for (const Column& column : columns_) e.bind(column.id, column.field.load(e.b(), tuple));
}

}  // namespace firn::codegen
