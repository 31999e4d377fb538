#include "sql/explain/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/types/json/scanner.hpp"

namespace firn::sql {
namespace {

// `depth` is the column at which the heading starts. Only the root has `whole`, and its estimates are in the form that
// postgres_fdw reads.
void add_lines(const PlanReport::Node& node, const PlanReport* whole, size_t depth, std::vector<std::string>& lines) {
  constexpr std::string_view arrow = "->  ";
  std::string heading = node.heading;
  if (whole != nullptr && whole->estimated_cost) {
    heading += fmt::format("  (cost=0.00..{:.2f} rows={:.0f} width={})", *whole->estimated_cost,
                           node.estimated_rows.value_or(1), whole->row_bytes);
  } else if (node.estimated_rows) {
    heading += fmt::format("  (rows={:.0f})", *node.estimated_rows);
  }
  if (node.actual_rows) heading += fmt::format(" (actual rows={})", *node.actual_rows);
  lines.push_back(depth == 0 ? heading : std::string(depth - arrow.size(), ' ').append(arrow).append(heading));

  const std::string margin(depth + 2, ' ');
  for (const auto& [label, text] : node.details) lines.push_back(fmt::format("{}{}: {}", margin, label, text));
  for (const PlanReport::Node& child : node.children) {
    if (child.subplan) lines.push_back(fmt::format("{}SubPlan {}", margin, *child.subplan));
    add_lines(child, nullptr, margin.size() + (child.subplan ? 2 : 0) + arrow.size(), lines);
  }
}

std::string json_string(std::string_view text) {
  std::string quoted;
  json::append_string(text, quoted);
  return quoted;
}

// The items, each on a line of its own, between two brackets of which the first stands at `depth`.
std::string json_block(std::string_view brackets, const std::vector<std::string>& items, size_t depth) {
  const std::string margin = "\n" + std::string(2 * depth, ' ');
  return fmt::format("{}{}  {}{}{}", brackets[0], margin, fmt::join(items, "," + margin + "  "), margin, brackets[1]);
}

std::string json_node(const PlanReport::Node& node, std::optional<double> cost, size_t depth) {
  std::vector<std::string> members{"\"Node Type\": " + json_string(node.heading)};
  if (node.subplan) members.push_back(fmt::format("\"Subplan Name\": \"SubPlan {}\"", *node.subplan));
  if (cost) members.push_back(fmt::format("\"Total Cost\": {:.2f}", *cost));
  if (node.estimated_rows) members.push_back(fmt::format("\"Plan Rows\": {:.0f}", *node.estimated_rows));
  if (node.actual_rows) members.push_back(fmt::format("\"Actual Rows\": {}", *node.actual_rows));
  for (const auto& [label, text] : node.details) members.push_back(json_string(label) + ": " + json_string(text));
  std::vector<std::string> children;
  for (const PlanReport::Node& child : node.children) children.push_back(json_node(child, std::nullopt, depth + 2));
  if (!children.empty()) members.push_back("\"Plans\": " + json_block("[]", children, depth + 1));
  return json_block("{}", members, depth);
}

}  // namespace

std::vector<std::string> print_as_lines(const PlanReport& report) {
  std::vector<std::string> lines;
  add_lines(report.root, &report, 0, lines);
  if (!report.placement.empty()) lines.push_back("Placement: " + report.placement);
  if (report.execution_ms) lines.push_back(fmt::format("Execution Time: {:.3f} ms", *report.execution_ms));
  lines.insert(lines.end(), report.code.begin(), report.code.end());
  return lines;
}

std::string print_as_json(const PlanReport& report) {
  std::vector<std::string> members{"\"Plan\": " + json_node(report.root, report.estimated_cost, 2),
                                   "\"Placement\": " + json_string(report.placement)};
  if (report.execution_ms) members.push_back(fmt::format("\"Execution Time\": {:.3f}", *report.execution_ms));
  if (!report.code.empty())
    members.push_back("\"Code\": " + json_string(fmt::format("{}", fmt::join(report.code, "\n"))));
  return json_block("[]", {json_block("{}", members, 1)}, 0);
}

}  // namespace firn::sql
