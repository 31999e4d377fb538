#include "tools/chbench/sql_files.hpp"

#include <stdexcept>
#include <utility>

#include <fmt/core.h>

namespace firn::chbench {
namespace {

constexpr std::pair<std::string_view, std::string_view> files[] = {
#include "sql_files.inc"
};

std::string_view file_text(std::string_view file_name) {
  for (auto [name, text] : files) {
    if (name == file_name) return text;
  }
  throw std::logic_error(fmt::format("sql/{} is not part of this program", file_name));
}

}  // namespace

std::string query_text(int number) { return std::string(file_text(fmt::format("queries/q{:02}.sql", number))); }

// In these files a statement ends with the first line outside a $$ body that ends in a semicolon.
std::vector<std::string> statements_of(std::string_view file_name) {
  std::vector<std::string> statements;
  std::string statement;
  bool in_body = false;
  for (std::string_view rest = file_text(file_name); !rest.empty();) {
    std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    if (line.empty() && statement.empty()) continue;
    statement.append(line).push_back('\n');
    if (line.find("$$") != std::string_view::npos) in_body = !in_body;
    if (!in_body && line.ends_with(';') && !line.starts_with("--")) statements.push_back(std::exchange(statement, {}));
  }
  return statements;
}

}  // namespace firn::chbench
