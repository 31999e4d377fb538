// libpg_query and every later stage recurse over a statement's tree, so its depth is bounded before it is parsed.
#pragma once

#include <string_view>

namespace firn::sql {

// Leaves each stage 8 KB of an 8 MB stack for each level.
inline constexpr int max_nesting = 1000;

// Throws 54001 if the tokens could form a tree that is deeper than max_nesting.
void check_nesting(std::string_view text);

}  // namespace firn::sql
