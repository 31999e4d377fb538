// Computes window functions over sorted rows.
#pragma once

#include <optional>

#include "codegen/runtime/sorter.hpp"
#include "sql/plan/operator.hpp"

namespace firn::codegen {

// The sort keys are the partition's and then the order's. The results follow the input's columns in each row.
struct WindowSite : SortSite {
  // Columns are given by their index in the row.
  struct Term {
    const sql::Function* function;
    std::vector<uint32_t> arguments;
    std::vector<TypeId> types;
    std::optional<uint32_t> filter;
    sql::WindowFrame frame;
    uint32_t start_value = 0;
    uint32_t end_value = 0;
  };
  uint32_t partition_keys = 0;
  std::vector<Term> terms;
};

namespace runtime {

// Instead of sort_finish().
const RowList* window_finish(Frame& frame, SiteId site);

}  // namespace runtime
}  // namespace firn::codegen
