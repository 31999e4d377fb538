// A Query is a plan with its result columns: what SELECT, INSERT, UPDATE, DELETE, MERGE and CALL all become. Once
// optimized it is read-only, and may be cached and shared.
#pragma once

#include <string>
#include <vector>

#include "sql/plan/operator.hpp"
#include "sql/plan/output_column.hpp"

namespace firn::sql {

// The columns of one statement or routine.
class ColumnTable {
 public:
  ColumnId add(Type type, std::string name) {
    columns_.push_back({type, std::move(name)});
    return static_cast<ColumnId>(columns_.size() - 1);
  }
  Type type(ColumnId id) const { return columns_[raw(id)].type; }
  // For EXPLAIN; not unique.
  const std::string& name(ColumnId id) const { return columns_[raw(id)].name; }
  ExprPtr ref(ColumnId id) const { return make_column(id, type(id)); }
  size_t size() const { return columns_.size(); }

 private:
  struct Entry {
    Type type;
    std::string name;
  };
  std::vector<Entry> columns_;
};

struct Query {
  // CALL is a FunctionScan of the procedure. The others count the rows that `root` yields.
  enum class Command : uint8_t { Select, Insert, Update, Delete, Merge, Call };

  Command command = Command::Select;
  OperatorPtr root;
  bool returns_rows = true;
  std::vector<ColumnId> columns;
  std::vector<OutputColumn> outputs;  // One for each of `columns`.
  double estimated_cost = 0;          // Set by the optimizer: about the nanoseconds on one core.
};

}  // namespace firn::sql
