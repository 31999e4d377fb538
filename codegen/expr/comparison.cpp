#include "codegen/expr/comparison.hpp"

#include "codegen/expr/arithmetic.hpp"
#include "codegen/runtime/directory.hpp"
#include "codegen/runtime/values.hpp"
#include "common/assert.hpp"
#include "common/types/type_info.hpp"

namespace firn::codegen {
namespace {

using ir::Opcode;

Word compare_integers(Comparison comparison, Word left, Word right) {
  switch (comparison) {
    case Comparison::Equal:
      return left == right;
    case Comparison::NotEqual:
      return left != right;
    case Comparison::Less:
      return left < right;
    case Comparison::LessEqual:
      return left <= right;
    case Comparison::Greater:
      return left > right;
    case Comparison::GreaterEqual:
      return left >= right;
  }
  FIRN_UNREACHABLE();
}

// NaN equals itself and is greater than all else.
Word float_order(Word left, Word right) {
  const auto less = [](Word a, Word b) {
    return apply(Opcode::FloatLess, a, b) | (apply(Opcode::FloatEqual, a, a) & !apply(Opcode::FloatEqual, b, b));
  };
  return less(right, left) - less(left, right);
}

// Strings that are padded to one length are equal exactly if their bytes are.
bool equal_as_bytes(Type left, Type right) {
  return type_info(left.id).bytewise || (left.id == TypeId::Char && left.has_modifier() && left == right);
}

Word size_of(const SqlValue& text) { return text.low & UINT32_MAX; }

// Flags and codes are often keys, and their types promise that they are short. A character takes up to four bytes.
bool has_at_most(Type type, int32_t characters) {
  return (type.id == TypeId::Char || type.id == TypeId::Varchar) && type.has_modifier() && type.length() <= characters;
}
Word is_long(const SqlValue& text) {
  return has_at_most(text.type, Text::inline_bytes / 4) ? 0 : size_of(text) > Text::inline_bytes;
}
Word rest_of(const SqlValue& text) { return has_at_most(text.type, 1) ? 0 : text.high; }

Word bytes_equal(Emitter& e, const SqlValue& left, const SqlValue& right, Word any_null) {
  const Word same_start = left.low == right.low;
  const Word same_rest = rest_of(left) == rest_of(right);
  const Var equal(e.b(), same_start & same_rest);
  e.b().when(same_start & (!same_rest) & is_long(left) & (!any_null),
             [&] { equal.set(e.call<&runtime::equal_bytes>(left.high, right.high, size_of(left))); });
  return equal.peek();
}

Word compare_words(Emitter& e, Comparison comparison, const SqlValue& left, const SqlValue& right, Word any_null) {
  const Physical physical = physical_of({left.type.id});
  if (is_integral(physical)) return compare_integers(comparison, left.low, right.low);
  if (physical == Physical::Float32 || physical == Physical::Float64) {
    return compare_integers(comparison, float_order(left.low, right.low), 0);
  }
  if (comparison <= Comparison::NotEqual && equal_as_bytes(left.type, right.type)) {
    const Word equal = bytes_equal(e, left, right, any_null);
    return comparison == Comparison::Equal ? equal : !equal;
  }

  Word quick = 0;
  Word needs_call = 1;
  if (left.type.id == TypeId::Numeric) {
    const AlignedNumerics aligned = align_numerics(left, right);
    quick = compare_integers(comparison, aligned.left.high, aligned.right.high);
    needs_call = compare_as_coefficients(left, right, aligned) ? 0 : aligned.failed;
  }
  if (needs_call.is(0)) return quick;
  const Var result(e.b(), quick);
  e.b().when(needs_call & (!any_null), [&] {
    const Word order = e.call<&runtime::compare_values>(left.type.id, left.low, left.high, right.low, right.high);
    result.set(compare_integers(comparison, order, 0));
  });
  return result.peek();
}

int64_t multiplier(size_t index) { return static_cast<int64_t>(hash_multiplier(index)); }

Word key_word(Emitter& e, const SqlValue& key, HashMethod method) {
  if (method == HashMethod::Integer) return select(key.is_null, -1, key.low);
  if (method == HashMethod::Coefficient) return select(key.is_null, -1, key.high);

  const Var word(e.b(), -1);
  const auto mix_words = [&] {
    const Word mixed = key.low * multiplier(100) + (rest_of(key) ^ (rest_of(key) >> 32)) * multiplier(101);
    word.set(mixed ^ (mixed >> 32));
  };
  e.b().when(!key.is_null, [&] {
    if (method == HashMethod::ByType) return word.set(e.call<&runtime::hash_value>(key.type.id, key.low, key.high));
    e.b().when(!is_long(key), mix_words, [&] { word.set(e.call<&runtime::hash_bytes>(key.high, size_of(key))); });
  });
  return word.peek();
}

}  // namespace

SqlValue emit_comparison(Emitter& e, Comparison comparison, const SqlValue& left, const SqlValue& right) {
  const Word any_null = left.is_null | right.is_null;
  return SqlValue::boolean(compare_words(e, comparison, left, right, any_null), any_null);
}

Word emit_not_distinct(Emitter& e, const SqlValue& left, const SqlValue& right) {
  return emit_comparison(e, Comparison::Equal, left, right).is_true() | (left.is_null & right.is_null);
}

HashMethod hash_method(Type left, Type right) {
  if (is_integral(physical_of(left))) return HashMethod::Integer;
  if (physical_of(left) == Physical::Decimal && physical_of(right) == Physical::Decimal &&
      left.scale() == right.scale()) {
    return HashMethod::Coefficient;
  }
  return equal_as_bytes(left, right) ? HashMethod::Bytes : HashMethod::ByType;
}

Word emit_hash(Emitter& e, std::span<const SqlValue> keys, std::span<const HashMethod> methods) {
  Word hash = 0;
  for (size_t i = 0; i < keys.size(); ++i) hash = hash + key_word(e, keys[i], methods[i]) * multiplier(i);
  return hash;
}

}  // namespace firn::codegen
