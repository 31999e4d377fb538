#include "engine/system/cells.hpp"

#include "engine/session/session_state.hpp"
#include "sql/inspect/acl.hpp"

namespace firn::engine {

Cell attribute_numbers(std::span<const ColumnPosition> positions) {
  std::vector<int> numbers;
  for (const ColumnPosition position : positions) numbers.push_back(position + 1);
  return null_if_empty(numbers);
}

Cell acl_cell(const SessionState& session, std::span<const sql::Grant> grants) {
  std::vector<std::string> items;
  for (const sql::Grant& grant : grants) items.push_back(sql::acl_item(session.inspector, grant));
  return null_if_empty(items);
}

Cell acl_cell(const SessionState& session, const sql::Access& access) {
  if (access.is_default) return std::nullopt;
  return access.grants.empty() ? Cell("{}") : acl_cell(session, access.grants);
}

}  // namespace firn::engine
