// The comments on a catalog's objects, as pg_description has them.
#pragma once

#include <string_view>

#include "common/function_ref.hpp"
#include "sql/inspect/parts.hpp"

namespace firn::sql {

struct Comment {
  ObjectId object;
  ObjectId system_table;  // The one that lists the object.
  int32_t column;         // From 1; 0 for the object itself.
  std::string_view text;
};

// Those on an object and its columns.
void for_each_comment(const CatalogObject& object, FunctionRef<void(const Comment&)> visit);
void for_each_comment(const Part& part, FunctionRef<void(const Comment&)> visit);

}  // namespace firn::sql
