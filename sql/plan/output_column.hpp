#pragma once

#include <string>

#include "common/ids.hpp"
#include "common/types/type.hpp"

namespace firn::sql {

// A result column as a client sees it.
struct OutputColumn {
  std::string name;
  Type type;
  ObjectId table = ObjectId::None;  // If it is a table's column, that table and the column's number from 1.
  int16_t attribute = 0;
};

}  // namespace firn::sql
