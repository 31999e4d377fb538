// The files under sql/, compiled into the program.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace firn::chbench {

constexpr int query_count = 22;

// The text of one analytic query, numbered from 1.
std::string query_text(int number);

// The statements of a file such as "schema.sql", each with the comments above it.
std::vector<std::string> statements_of(std::string_view file_name);

}  // namespace firn::chbench
