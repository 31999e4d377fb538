#pragma once

#include "codegen/host.hpp"
#include "engine/plans/plan.hpp"

namespace firn::engine {

// A foreign key's check or cascade. It is compiled when it first runs, since a cascade may lead back to its own table.
struct KeyAction : codegen::RowAction {
  sql::TableRef table;
  codegen::RowChange change{};
  size_t number = 0;  // Among the table's actions for this change.
  bool deferred = false;
  std::vector<Type> key_types;
};

}  // namespace firn::engine
