#include "engine/reuse/groups/group_shape.hpp"

#include "common/types/type_info.hpp"

namespace firn::engine::reuse {

uint64_t GroupShape::hash_keys(const Value* row) const {
  uint64_t total = 0;
  for (uint32_t key = 0; key < key_count; ++key) {
    total = (total ^ (row[key].is_null ? 1 : hash(types[key].id, row[key].datum))) * 0x9e3779b97f4a7c15;
    total ^= total >> 32;
  }
  return total;
}

bool GroupShape::is_same_key(uint32_t key, const Value& left, const Value& right) const {
  if (left.is_null || right.is_null) return left.is_null == right.is_null;
  return compare(types[key].id, left.datum, right.datum) == 0;
}

}  // namespace firn::engine::reuse
