// Remembers the rows that it has seen, where they arrive one at a time and the answer is needed at once.
#pragma once

#include "codegen/runtime/frame.hpp"
#include "codegen/runtime/row_order.hpp"

namespace firn::codegen {

struct RowSetSite : Site {
  std::vector<OrderKey> keys;
};

namespace runtime {

void row_set_open(Frame& frame, SiteId site);
// False if an equal row was added before.
bool row_set_add(Frame& frame, SiteId site, const Value* row);

}  // namespace runtime
}  // namespace firn::codegen
