// Calls of built-in functions. An intrinsic computes its common case inline; its body serves the rest and raises the
// errors.
#pragma once

#include <span>

#include "codegen/emit/emitter.hpp"

namespace firn::codegen {

SqlValue emit_call(Emitter& e, const sql::Function& function, std::span<const SqlValue> arguments, Type result);

// A value computed inline, which is right unless `failed`.
struct Attempt {
  SqlValue value;
  Word failed;
};

// The attempt's value, or where it failed on a value that is not NULL, that of `fallback`.
SqlValue with_fallback(Emitter& e, const Attempt& attempt, FunctionRef<SqlValue()> fallback);

}  // namespace firn::codegen
