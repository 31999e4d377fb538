// What EXPLAIN has to say about a plan, and the formats in which it says it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace firn::sql {

struct PlanReport {
  using Details = std::vector<std::pair<std::string, std::string>>;  // Labels and their texts.

  struct Node {
    std::string heading;
    Details details;
    std::optional<double> estimated_rows;
    std::optional<uint64_t> actual_rows;
    std::optional<size_t> subplan;  // Its number, if it is the plan of a subquery.
    std::vector<Node> children;     // The inputs, and then the subqueries.
  };

  Node root;
  std::optional<double> estimated_cost;
  uint32_t row_bytes = 0;  // Of the result, without what its values point to.
  std::string placement;
  std::optional<double> execution_ms;
  std::vector<std::string> code;
};

// One indented heading for each operator, with its details below.
std::vector<std::string> print_as_lines(const PlanReport& report);
// With PostgreSQL's structure, and its keys where firn has the same figures.
std::string print_as_json(const PlanReport& report);

}  // namespace firn::sql
