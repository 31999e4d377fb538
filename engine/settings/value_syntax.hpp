// How the values of settings are written: booleans, numbers with units, choices and lists, as PostgreSQL has them.
// Whatever does not parse throws 22023.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/settings/definitions.hpp"

namespace firn::engine {

// Checks `text`, writes the setting's field and returns the value as SHOW prints it.
std::string store_setting(const SettingDefinition& definition, std::string_view text, SettingValues& values);

// In the unit of `kind`, and within its range.
int64_t parse_integer(std::string_view name, std::string_view text, const setting::Integer& kind);
std::optional<bool> parse_boolean(std::string_view text);

enum class ListCase : uint8_t { Keep, FoldUnquoted };
// Items are separated by commas, and may be in double quotes.
std::vector<std::string> parse_list(std::string_view name, std::string_view text, ListCase letter_case);

SqlError invalid_value(std::string_view name, std::string_view text);

// Of ASCII letters only.
std::string lower_case(std::string_view text);
std::string_view trim_spaces(std::string_view text);

}  // namespace firn::engine
