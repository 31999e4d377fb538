// The layout of a partial aggregate's rows: the keys, the number of rows in the group, and then the other states.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn::engine::reuse {

// How many of its best values a minimum or maximum keeps, each in a column, with NULL where it knows no more.
inline constexpr uint32_t kept_extremes = 4;

struct GroupState {
  enum class Kind : uint8_t { Count, Sum, Least, Greatest };

  bool is_extreme() const { return kind >= Kind::Least; }

  Kind kind;
  uint32_t column;
  uint32_t count_column;  // Of its arguments that are not NULL.
  bool has_twins;         // Values that compare equal may differ, as 0 and -0 do.
};

struct GroupShape {
  size_t width() const { return types.size(); }
  uint32_t rows_column() const { return key_count; }
  uint64_t hash_keys(const Value* row) const;
  bool is_same_key(uint32_t key, const Value& left, const Value& right) const;

  std::vector<Type> types;
  uint32_t key_count = 0;
  std::vector<GroupState> states;
  bool keys_have_twins = false;  // So a group may be named after a row that has gone.
};

}  // namespace firn::engine::reuse
