// Inline reading of an array's element.
#pragma once

#include "codegen/expr/calls.hpp"

namespace firn::codegen {

// For one subscript into an array of integers; nothing for anything else. It fails wherever the result might be NULL.
std::optional<Attempt> attempt_element(Builder& b, std::span<const SqlValue> arguments, Type result);

}  // namespace firn::codegen
