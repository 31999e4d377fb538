#pragma once

#include "codegen/emit/emitter.hpp"

namespace firn::codegen {

// Converts the value and fits it to the type's modifier.
SqlValue emit_cast(Emitter& e, const sql::Cast& cast, const SqlValue& value, Type type);

}  // namespace firn::codegen
