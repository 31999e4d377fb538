// Describes each operator of a plan for EXPLAIN.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sql/explain/report.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

// How many rows an operator yielded in all of its runs, if that was counted. May be empty.
using ActualRows = std::function<std::optional<uint64_t>(const Operator&)>;

// With `costs`, the report has the optimizer's estimates.
PlanReport explain(const Query& query, const ColumnTable& columns, bool costs, const ActualRows& actual_rows);

}  // namespace firn::sql
