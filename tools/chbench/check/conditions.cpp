#include "tools/chbench/check/conditions.hpp"

#include <fmt/core.h>

#include "tools/chbench/sql_files.hpp"

namespace firn::chbench {

// Each statement counts the violations of the condition that its first line names.
std::vector<std::string> violated_conditions(Connection& connection) {
  std::vector<std::string> violations;
  connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
  for (const std::string& statement : statements_of("conditions.sql")) {
    if (int64_t count = connection.execute(statement).integer(); count > 0) {
      size_t start = statement.find_first_not_of("- ");
      std::string title = statement.substr(start, statement.find('\n') - start);
      violations.push_back(fmt::format("condition {} (violations: {})", title, count));
    }
  }
  connection.execute("COMMIT");
  return violations;
}

}  // namespace firn::chbench
