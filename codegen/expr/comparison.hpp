// Comparing and hashing values whose types relate as sql::Compare asks.
#pragma once

#include <span>

#include "codegen/emit/emitter.hpp"

namespace firn::codegen {

SqlValue emit_comparison(Emitter& e, Comparison comparison, const SqlValue& left, const SqlValue& right);
Word emit_not_distinct(Emitter& e, const SqlValue& left, const SqlValue& right);

// How a key is hashed. Both sides of a join have to agree, so it depends on both of their types.
enum class HashMethod : uint8_t { Integer, Coefficient, Bytes, ByType };
HashMethod hash_method(Type left, Type right);

// The highest bits are the best. NULLs hash alike.
Word emit_hash(Emitter& e, std::span<const SqlValue> keys, std::span<const HashMethod> methods);

}  // namespace firn::codegen
