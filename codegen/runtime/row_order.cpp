#include "codegen/runtime/row_order.hpp"

#include "common/types/type_info.hpp"

namespace firn::codegen {

void append_order_key(std::span<const OrderKey> keys, const Value* row, std::string& out) {
  for (const OrderKey& key : keys) {
    const Value& value = row[key.column];
    out.push_back(static_cast<char>(value.is_null != key.nulls_first));
    if (value.is_null) continue;
    const size_t start = out.size();
    key.is_decimal ? append_key(TypeId::Int8, {value.datum.high}, out) : append_key(key.type, value.datum, out);
    if (!key.descending) continue;
    for (size_t i = start; i < out.size(); ++i) out[i] = static_cast<char>(~out[i]);
  }
}

int compare_by_key(const OrderKey& key, const Value& left, const Value& right) {
  if (left.is_null || right.is_null) {
    const int order = static_cast<int>(left.is_null) - static_cast<int>(right.is_null);
    return key.nulls_first ? -order : order;
  }
  return key.descending ? compare(key.type, right.datum, left.datum) : compare(key.type, left.datum, right.datum);
}

int compare_rows(std::span<const OrderKey> keys, const Value* left, const Value* right) {
  for (const OrderKey& key : keys) {
    if (const int order = compare_by_key(key, left[key.column], right[key.column]); order != 0) return order;
  }
  return 0;
}

}  // namespace firn::codegen
