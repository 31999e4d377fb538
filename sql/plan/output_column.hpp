#pragma once

#include <optional>
#include <string>

#include "common/ids.hpp"
#include "common/types/type.hpp"

namespace firn::sql {

// What finds a table's row again: each column of its primary key, or else its row id.
struct RowKeyPart {
  static constexpr int32_t row_id = -1;

  StorageId table = StorageId::None;
  int32_t column = row_id;

  bool operator==(const RowKeyPart&) const = default;
};

// A result column as a client sees it.
struct OutputColumn {
  std::string name;
  Type type;
  ObjectId table = ObjectId::None;  // If it is a table's column, that table and the column's number from 1.
  int16_t attribute = 0;
  // Set for the last columns of a cursor's query, which only WHERE CURRENT OF reads.
  std::optional<RowKeyPart> row_key;
};

}  // namespace firn::sql
