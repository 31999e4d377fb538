// The order of rows of Values, as bytes that memcmp sorts.
#pragma once

#include <span>
#include <string>

#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn::codegen {

struct OrderKey {
  static OrderKey of(size_t column, Type type, bool descending = false, bool nulls_first = false) {
    return {static_cast<uint32_t>(column), type.id, descending, nulls_first, physical_of(type) == Physical::Decimal};
  }

  uint32_t column;
  TypeId type;
  bool descending = false;
  bool nulls_first = false;
  bool is_decimal = false;  // All values have one scale, so their coefficients decide.
};

void append_order_key(std::span<const OrderKey> keys, const Value* row, std::string& out);
// Negative, zero or positive.
int compare_by_key(const OrderKey& key, const Value& left, const Value& right);
int compare_rows(std::span<const OrderKey> keys, const Value* left, const Value* right);

}  // namespace firn::codegen
