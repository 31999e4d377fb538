// Inline work on strings. Most of it is done on the four bytes that every Text has at hand, and so follows no pointer.
#pragma once

#include "codegen/expr/calls.hpp"

namespace firn::codegen {

// Nothing if there is no inline form for these arguments. Leaves the result's NULL flag to the caller.
std::optional<Attempt> attempt_on_string(Builder& b, sql::Intrinsic intrinsic, std::span<const SqlValue> arguments,
                                         Type result);

// Nothing unless the pattern is one piece of plain text with a percent sign at either end or both.
std::optional<SqlValue> emit_simple_like(Emitter& e, const SqlValue& text, std::string_view pattern);

}  // namespace firn::codegen
