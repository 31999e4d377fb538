// Names as they are written in SQL text.
#pragma once

#include <string>
#include <string_view>

namespace firn::sql {

// PostgreSQL's limit; longer names are cut short.
inline constexpr size_t max_name_bytes = 63;

// The longest start of `name` within `max_bytes` that splits no character.
std::string_view clip_name(std::string_view name, size_t max_bytes = max_name_bytes);

// The name that one identifier stands for: unquoted if it is quoted, else in lower case.
std::string fold_identifier(std::string_view token);

// For SQL text that firn writes itself. Both always quote.
std::string quoted_name(std::string_view name);
std::string quoted_literal(std::string_view text);

}  // namespace firn::sql
