// Writing names and strings so that SQL reads them back unchanged.
#pragma once

#include <string>
#include <string_view>

namespace firn::sql {

// In double quotes only if it needs them.
std::string quote_identifier(std::string_view name);
std::string quote_literal(std::string_view text);

}  // namespace firn::sql
