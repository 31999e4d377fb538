// Finds the columns that a routine selects into variables which it never reads. Not fetching one saves a cache miss.
#pragma once

#include <vector>

#include "sql/plan/column_set.hpp"
#include "sql/plan/routine.hpp"

namespace firn::codegen {

class DeadValues {
 public:
  explicit DeadValues(const sql::Routine& routine);

  // The query's columns, less those that are dead and come straight from a table. Computing any other may raise an
  // error.
  sql::ColumnSet live_columns(const sql::Query& query, std::span<const sql::VariableIndex> into) const;

 private:
  std::vector<bool> is_read_;  // By variable.
};

}  // namespace firn::codegen
