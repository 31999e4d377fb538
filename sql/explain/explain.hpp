// Describes each operator of a plan for EXPLAIN.
#pragma once

#include <functional>

#include "common/types/format_settings.hpp"
#include "sql/explain/report.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

// Adds what happened when an operator ran to its node.
using AddActuals = std::function<void(const Operator&, PlanReport::Node&)>;

// With `costs`, the report has the optimizer's estimates.
PlanReport explain(const Query& query, const ColumnTable& columns, bool costs, const AddActuals& add_actuals = {},
                   const FormatSettings& format = {});

}  // namespace firn::sql
