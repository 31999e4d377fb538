#include "codegen/expr/elements.hpp"

#include "codegen/expr/arithmetic.hpp"
#include "common/types/array.hpp"

namespace firn::codegen {

std::optional<Attempt> attempt_element(Builder& b, std::span<const SqlValue> arguments, Type result) {
  if (arguments.size() != 2 || !is_integer(result.id)) return std::nullopt;
  const SqlValue& array = arguments[0];
  const uint32_t width = width_bytes(physical_of(result));
  const Var element(b, 0);
  const Var failed(b, 1);
  b.block([&](Label done) {
    b.jump_rarely_if(array.is_null | arguments[1].is_null | ((array.low & UINT32_MAX) <= Text::inline_bytes), done);
    const Word index = arguments[1].low - b.load(array.high, Array::Flat::lower_offset, 4);
    const Word is_flat = b.load(array.high, Array::Flat::form_offset, 4) == Array::Flat::form(width);
    b.jump_rarely_if(!(is_flat & below(index, b.load(array.high, Array::Flat::length_offset, 4))), done);
    element.set(b.load(array.high + index * width, Array::Flat::elements_offset, width));
    failed.set(0);
  });
  return Attempt{SqlValue::integer(result.id, element.peek()), failed.peek()};
}

}  // namespace firn::codegen
