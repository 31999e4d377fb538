#include "codegen/emit/sql_value.hpp"

#include <cstddef>

#include "common/ids.hpp"
#include "common/types/value.hpp"
#include "sql/functions/function.hpp"

namespace firn::codegen {

// One store fills the flag of either struct, and the type of an Argument.
static_assert(sizeof(Value) == sizeof(sql::Argument) && offsetof(Value, is_null) == offsetof(sql::Argument, is_null) &&
              offsetof(sql::Argument, type) == offsetof(sql::Argument, is_null) + 4);

bool uses_low_word(Type type) { return physical_of(type) != Physical::Decimal; }

bool uses_high_word(Type type) {
  const Physical physical = physical_of(type);
  return physical == Physical::Decimal || width_bytes(physical) == sizeof(Datum);
}

SqlValue SqlValue::null(Type type) { return of_type(type, 0, 0, 1); }

SqlValue SqlValue::of_type(Type type, Word low, Word high, Word is_null) {
  if (uses_low_word(type)) return {type, low, high, is_null};
  const Word header =
      select(high == small_numeric::nan.high, small_numeric::nan.low, small_numeric::header(type.scale()));
  return {type, header, high, is_null, type.scale(), type.precision()};
}

void SqlVar::set(const SqlValue& value) {
  is_null_.set(value.is_null);
  may_be_null_ = may_be_null_ || !value.is_null.is(0);
  if (uses_low_word(type_)) low_.set(value.low);
  if (uses_high_word(type_)) high_.set(value.high);
  if (value.is_null.is(1)) return;
  if (!common_) {
    common_ = value;
  } else if (common_->scale != value.scale) {
    common_->scale = common_->digits = std::nullopt;
  } else {
    common_->digits = common_->digits && value.digits ? std::max(common_->digits, value.digits) : std::nullopt;
  }
}

SqlValue SqlVar::get() const {
  return SqlValue::of_type(type_, low_.peek(), uses_high_word(type_) ? high_.peek() : 0, is_null_.peek());
}

SqlValue SqlVar::merged() const {
  SqlValue value = get();
  if (!may_be_null_) value.is_null = 0;
  if (!value.scale && common_ && common_->scale) {
    value.scale = common_->scale;
    value.digits = common_->digits;
  }
  return value;
}

SqlValue load_value(Builder& b, Word values, size_t index, Type type, bool nullable) {
  const size_t offset = index * sizeof(Value);
  return SqlValue::of_type(type, uses_low_word(type) ? b.load(values, offset + offsetof(Datum, low)) : 0,
                           uses_high_word(type) ? b.load(values, offset + offsetof(Datum, high)) : 0,
                           nullable ? b.load(values, offset + offsetof(Value, is_null), 1) : 0);
}

void store_value(Builder& b, Word values, size_t index, const SqlValue& value) {
  const size_t offset = index * sizeof(Value);
  b.store(values, offset + offsetof(Datum, low), value.low);
  if (uses_high_word(value.type)) b.store(values, offset + offsetof(Datum, high), value.high);
  b.store(values, offset + offsetof(Value, is_null), value.is_null | (int64_t{raw(value.type.id)} << 32));
}

ValueArray::ValueArray(Builder& b, size_t size) : space_(b, size * sizeof(Value)) {}

ValueArray::ValueArray(Builder& b, std::span<const SqlValue> values) : ValueArray(b, values.size()) {
  for (size_t i = 0; i < values.size(); ++i) store_value(b, address(), i, values[i]);
}

}  // namespace firn::codegen
