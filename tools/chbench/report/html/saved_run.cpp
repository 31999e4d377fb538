#include "tools/chbench/report/html/saved_run.hpp"

#include <filesystem>
#include <fstream>
#include <sstream>

#include <boost/property_tree/json_parser.hpp>
#include <fmt/core.h>

namespace firn::chbench {
namespace {

using JsonTree = boost::property_tree::ptree;

// The bound keeps the charts' arithmetic finite.
std::optional<double> figure_in(const JsonTree& node) {
  const boost::optional<double> number = node.get_value_optional<double>();
  return number && *number >= 0 && *number < 1e15 ? std::optional(*number) : std::nullopt;
}

void collect_figures(const JsonTree& object, const std::string& prefix, std::map<std::string, double>& figures) {
  for (const auto& [name, member] : object) {
    if (const std::optional<double> number = figure_in(member)) figures[prefix + name] = *number;
    if (!name.empty()) collect_figures(member, prefix + name + '.', figures);
  }
}

// The parser recurses for each level.
bool is_nested_deeply(std::string_view json) {
  constexpr int deepest = 32;
  int depth = 0;
  for (const char c : json) {
    if (c == '{' || c == '[') ++depth;
    if ((c == '}' || c == ']') && depth > 0) --depth;
    if (depth > deepest) return true;
  }
  return false;
}

}  // namespace

SavedRun SavedRun::from_json(const std::string& json, const std::string& name) {
  JsonTree root;
  try {
    std::istringstream stream(json);
    if (!is_nested_deeply(json)) boost::property_tree::read_json(stream, root);
  } catch (const boost::property_tree::json_parser_error& error) {
    throw std::runtime_error(fmt::format("{}, line {}: not JSON in UTF-8: {}", name, error.line(), error.message()));
  }
  SavedRun run{.server = root.get("server", std::filesystem::path(name).stem().string())};
  collect_figures(root, "", run.figures);
  if (!run.figure("geometric_mean_ms"))
    throw std::runtime_error(fmt::format("{} is not a report that --json has written", name));
  const JsonTree none;
  for (const auto& [unused, point] : root.get_child("throughput", none)) {
    const std::optional<double> time_s = figure_in(point.get_child("time_s", none));
    const std::optional<double> rate = figure_in(point.get_child("per_second", none));
    if (!time_s || !rate) throw std::runtime_error(fmt::format("{} has a damaged list \"throughput\"", name));
    run.throughput.emplace_back(*time_s, *rate);
  }
  return run;
}

SavedRun SavedRun::from_file(const std::string& path) {
  std::ostringstream json;
  if (!(json << std::ifstream(path).rdbuf())) throw std::runtime_error(fmt::format("{} is empty or unreadable", path));
  return from_json(json.str(), path);
}

std::optional<double> SavedRun::figure(const std::string& path) const {
  const auto found = figures.find(path);
  return found != figures.end() ? std::optional(found->second) : std::nullopt;
}

}  // namespace firn::chbench
