// The configuration file: one `name = value` a line, as in postgresql.conf, in whatever form an editor has saved it.
#pragma once

#include <string>
#include <string_view>

#include "engine/settings/settings.hpp"

namespace firn::server {

// Both throw SqlError at the first mistake, with the file's name and the line in the message.
void load_config_file(const std::string& path, engine::Settings& settings);
void apply_config(std::string_view file_name, std::string_view bytes, engine::Settings& settings);

// The first line of the file, in any of the same forms. Throws SqlError if that is empty.
std::string read_password_file(const std::string& path);

}  // namespace firn::server
