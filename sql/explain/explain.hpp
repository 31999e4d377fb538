// Prints a plan as the lines of EXPLAIN: one indented heading for each operator, with its details below.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sql/plan/query.hpp"

namespace firn::sql {

// How many rows an operator yielded in all of its runs, if that was counted. May be empty.
using ActualRows = std::function<std::optional<uint64_t>(const Operator&)>;

// With `costs`, each heading has the estimated rows, and the first also the query's estimated cost.
std::vector<std::string> explain(const Query& query, const ColumnTable& columns, bool costs,
                                 const ActualRows& actual_rows);

}  // namespace firn::sql
