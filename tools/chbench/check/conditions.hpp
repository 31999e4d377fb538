// TPC-C's consistency conditions, from sql/conditions.sql.
#pragma once

#include <string>
#include <vector>

#include "tools/chbench/client/connection.hpp"

namespace firn::chbench {

// Checks every condition inside one snapshot, and describes those that do not hold. Transactions may be running.
std::vector<std::string> violated_conditions(Connection& connection);

}  // namespace firn::chbench
