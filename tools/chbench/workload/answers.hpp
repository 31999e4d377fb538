// Runs queries one at a time on an otherwise idle server, to see their answers and their times.
#pragma once

#include <span>

#include "tools/chbench/client/connection.hpp"
#include "tools/chbench/report/report.hpp"

namespace firn::chbench {

// Prints each query's answer under a line "-- query N": the column names, then the rows, separated by tabs.
// Then runs the query `repeat` more times, and returns the times of those runs.
QueryResults print_answers(Connection& connection, std::span<const int> numbers, int repeat);

}  // namespace firn::chbench
