// Facts about COPY's formats that reading and writing share.
#pragma once

#include <string_view>

#include "engine/settings/encodings.hpp"
#include "engine/settings/setting_values.hpp"
#include "sql/copy_options.hpp"

namespace firn::server {

inline constexpr std::string_view binary_signature{"PGCOPY\n\377\r\n\0", 11};
inline constexpr std::string_view end_marker = "\\.";

// The text format writes each of these characters as a backslash and the letter at the same position.
inline constexpr std::string_view escaped_controls = "\b\f\n\r\t\v";
inline constexpr std::string_view escape_letters = "bfnrtv";

// That of the option ENCODING, else the client's. Null for UTF-8.
inline const engine::Encoding* encoding_of(const sql::CopyOptions& options, const engine::SettingValues& settings) {
  if (options.encoding.empty()) return settings.client_encoding;
  const engine::Encoding* encoding = engine::find_encoding(options.encoding);
  if (encoding == nullptr) {
    throw SqlError(SqlState::InvalidParameterValue, "\"{}\" is not a valid encoding name", options.encoding);
  }
  return encoding->needs_conversion() ? encoding : nullptr;
}

}  // namespace firn::server
