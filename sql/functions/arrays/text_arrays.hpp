// Arrays of text as lists of strings, in which an empty optional is NULL.
#pragma once

#include "sql/functions/signature.hpp"

namespace firn::sql {

using Strings = std::vector<std::optional<std::string_view>>;

// The views point into the array.
Strings strings_of(const TextArray& array);
TextArray make_text_array(Arena& arena, const Strings& strings);

}  // namespace firn::sql
