// SQL values in generated code: the two words of a Datum and a NULL flag, each of which may be a constant. The words of
// a NULL are arbitrary, so code must not follow them as pointers or raise errors because of them.
#pragma once

#include <span>

#include "codegen/ir/builder.hpp"
#include "common/types/type.hpp"

namespace firn::codegen {

struct SqlValue {
  Type type;
  Word low;
  Word high;
  Word is_null;
  // Numerics only. The display scale, if it is known for all small values.
  std::optional<int32_t> scale;
  // Numerics only: a bound on the coefficient's digits, if there is one. The value is then small, or NaN.
  std::optional<int32_t> digits;

  static SqlValue null(Type type);
  static SqlValue integer(TypeId type, Word value, Word is_null = 0) { return {{type}, value, 0, is_null}; }
  static SqlValue boolean(Word value, Word is_null = 0) { return integer(TypeId::Bool, value, is_null); }
  // Adds what the type's modifier promises.
  static SqlValue of_type(Type type, Word low, Word high, Word is_null);

  Word is_true() const { return is_null.is(0) ? low : low & !is_null; }
  Word is_false() const { return !(low | is_null); }
};

// Which words of a value of this type carry information.
bool uses_low_word(Type type);
bool uses_high_word(Type type);

// A place where values from several branches meet.
class SqlVar {
 public:
  SqlVar(Builder& b, Type type) : type_(type), low_(b), high_(b), is_null_(b) {}

  void set(const SqlValue& value);
  // Valid until the next assignment runs.
  SqlValue get() const;
  // Likewise, for after the last set() has been emitted: keeps what all those values had in common.
  SqlValue merged() const;

 private:
  Type type_;
  Var low_;
  Var high_;
  Var is_null_;
  bool may_be_null_ = false;
  std::optional<SqlValue> common_;
};

// An array of the runtime's Value, which may also be read as one of sql::Argument.
SqlValue load_value(Builder& b, Word values, size_t index, Type type, bool nullable = true);
void store_value(Builder& b, Word values, size_t index, const SqlValue& value);

// Values on the stack, for one call of the runtime.
class ValueArray {
 public:
  ValueArray(Builder& b, size_t size);
  ValueArray(Builder& b, std::span<const SqlValue> values);
  Word address() const { return space_.address(); }

 private:
  Builder::StackSpace space_;
};

}  // namespace firn::codegen
