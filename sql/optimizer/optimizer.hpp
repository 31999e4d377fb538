// Rewrites bound plans into ones that give the same rows sooner.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "common/statistics.hpp"
#include "sql/plan/routine.hpp"

namespace firn::sql {

// What the optimizer needs from the layers above it.
class OptimizerContext {
 public:
  virtual std::shared_ptr<const TableStatistics> statistics(const TableDef& table) = 0;
  // How many of `rows`, whose values are `columns`, satisfy a condition that has no other inputs. Nothing if it fails.
  virtual std::optional<size_t> count_matches(const ExprPtr& condition, std::span<const ColumnId> columns,
                                              const RowBuffer& rows) = 0;
  // For calling the bodies of Immutable functions.
  virtual Environment& environment() = 0;
  // The parameters of the first run, or none. They guide estimates only: the plan must be right for all values.
  virtual std::span<const Value> typical_parameters() = 0;

 protected:
  ~OptimizerContext() = default;
};

void optimize(Query& query, ColumnTable& columns, OptimizerContext& context);
// Only the first steps: simplifies, unnests subqueries and pushes terms down. The query can still be optimized.
void normalize(Query& query, ColumnTable& columns, OptimizerContext& context);
// Optimizes each query and expression in the body.
void optimize(Routine& routine, OptimizerContext& context);

}  // namespace firn::sql
