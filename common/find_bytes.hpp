#pragma once

#include <string_view>

namespace firn {

// As text.find(part), but quicker on the short strings of a table, and linear in the worst case.
size_t find_bytes(std::string_view text, std::string_view part) noexcept;

}  // namespace firn
